"""Each corpus as its makers publish it. A recording's length says which one it is."""

import json
import warnings

import numpy as np
import pytest
import soundfile

import robustlib as rl
from robustlib.corpus.survey import Survey

SAMPLES = {"YES": 800, "NO": 960, "GO": 1120, "STOP": 1280, "": 1440}
NOISE = np.random.default_rng(0).normal(scale=0.1, size=16000)
VOICE = "client_id\tpath\tsentence\tup_votes\n"


class Say(str):
    """A recording of these words."""


YES, NO, GO, STOP, HUSH = map(Say, SAMPLES)


def make(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, Say):
            length = sum(SAMPLES[word] for word in content.split(" "))
            soundfile.write(folder / name, NOISE[:length], 16000, format="WAV")
        else:
            (folder / name).write_text(content.replace("$ROOT", folder.as_posix()), encoding="utf-8")
    return folder


def jsonl(*rows):
    return "".join(json.dumps(row) + "\n" for row in rows)


# The layout's name, its files, and for each part the utterances as WORD:talker.
CORPORA = {
    "Kaldi recipe": (
        "Kaldi",
        {
            **{"audio/a.wav": YES, "audio/b.wav": NO, "audio/c.wav": GO, "audio/test/d.wav": STOP},
            "data/all/wav.scp": "1 audio/a.wav\n2 audio/b.wav\n3 audio/c.wav",
            "data/all/text": "1 YES\n2 NO\n3 GO",
            "data/train_nodev/wav.scp": "1 audio/a.wav\nx $ROOT/audio/test/d.wav",
            "data/train_nodev/text": "1 YES\nx STOP",
            "data/train_nodev/utt2spk": "1 ann\nx x",
            "data/train_nodev/split2/1/wav.scp": "1 sox audio/a.wav -t wav - |",
            "data/train_dev/wav.scp": "x /another/machine/audio/b.wav",
            "data/train_dev/text": "x NO",
            "data/train_dev/spk2utt": "bob x",
            "data/eval92/wav.scp": "3 audio/c.wav",
            "data/eval92/text": "3 GO",
        },
        ("YES:ann STOP:", "NO:bob", "GO:"),
    ),
    "Kaldi segments": (
        "Kaldi",
        {
            "meeting.wav": Say("YES NO GO"),
            "wav.scp": "m meeting.wav",
            "segments": "u2 m 0.05 0.11\nu1 m 0 0.05\nu3 m 0.11 -1",
            "text": "u1 YES\nu2 NO\nu3 GO",
        },
        ("YES: NO: GO:", "", ""),
    ),
    "Sphinx": (
        "Sphinx",
        {
            **{"wav/ann/1.wav": YES, "wav/bob/1.wav": NO, "wav/eve/1.wav": GO},
            "etc/test_train.fileids": "bob/1\nann/1",
            "etc/test_train.transcription": "<s> NO </s> (1)\n<s> YES <quiet> </s> (1)",
            "etc/test_test.fileids": "eve/1",
            "etc/test_test.transcription": "GO (1)",
            "etc/test.dic": "YES Y EH S\nNO N OW\nGO G OW",
            "etc/test.filler": "<s> SIL\n<quiet> SIL\n++UM++ +UM+",
        },
        ("YES:ann NO:bob", "", "GO:eve"),
    ),
    "Common Voice": (
        "Common Voice",
        {
            **{"en/clips/1.mp3": YES, "en/clips/2.mp3": NO, "en/clips/3.mp3": GO},
            "en/train.tsv": VOICE + 'ann\t1.mp3\t"Yes.\t2\nbob\t2.mp3\tNo!"\t2',
            "en/dev.tsv": VOICE,
            "en/test.tsv": VOICE + "eve\t3.mp3\tGo\t2",
            "en/validated.tsv": VOICE + "ann\t1.mp3\tYes.\t2\nian\t9.mp3\tStop\t2",
            "en/clip_durations.tsv": "clip\tduration[ms]\n1.mp3\t50",
            "en/reported.tsv": "sentence_id\tsentence\tlocale\nabc\tYes.\ten",
        },
        ("YES:ann NO:bob", "", "GO:eve"),
    ),
    "LibriSpeech": (
        "LibriSpeech",
        {
            "L/train-other-500/19/7/19-7-0000.flac": YES,
            "L/train-other-500/19/7/19-7.trans.txt": "19-7-0000 YES",
            "L/dev-other/20/7/20-7-0000.flac": NO,
            "L/dev-other/20/7/20-7.trans.txt": "20-7-0000 NO",
            "L/SPEAKERS.TXT": "19 | F | train-other-500",
        },
        ("YES:19", "NO:20", ""),
    ),
    "LibriTTS": (
        "LibriTTS",
        {
            "train-clean-100/19/7/19_7_01_01.wav": YES,
            "train-clean-100/19/7/19_7_01_01.original.txt": "Y.",
            "train-clean-100/19/7/19_7_01_01.normalized.txt": "Yes.",
            "train-clean-100/19/7/19_7.trans.tsv": "19_7_01_01\tY.\tYes.\n19_7_01_02\tGo\tGo",
            "train-clean-100/19/7/19_7.book.tsv": "19_7_01_01\tY.\tYes.\ttrue\t1.0\t2.0\t9.5",
            "test-clean/20/7/20_7_01_01.wav": NO,
            "test-clean/20/7/20_7.trans.tsv": '20_7_01_01\t"N.\t"No.',
        },
        ("YES:19", "", "NO:20"),
    ),
    "ARCTIC": (
        "ARCTIC",
        {
            **{"cmu_us_bdl_arctic/wav/a1.wav": YES, "cmu_us_slt_arctic/wav/a1.wav": NO},
            "cmu_us_bdl_arctic/etc/txt.done.data": '( a1 "\\"Yes.\\"" )\n( a2 "Go" )',
            "cmu_us_bdl_arctic/lab/a1.lab": "#\n0.1 125 pau",
            "cmu_us_slt_arctic/etc/txt.done.data": '(a1 "No.")',
        },
        ("YES:bdl NO:slt", "", ""),
    ),
    "LJSpeech": (
        "LJSpeech",
        {
            **{"wavs/LJ001-0001.wav": YES, "wavs/LJ001-0002.wav": NO},
            "metadata.csv": 'LJ001-0001|"Y.|"Yes.\nLJ001-0002|No,"|',
        },
        ("YES:LJ NO:LJ", "", ""),
    ),
    "LJSpeech with talkers": (
        "LJSpeech",
        {"wav/1.wav": YES, "wav/2.wav": NO, "metadata.csv": "1|ann|Yes.\n2|ann|No."},
        ("YES:ann NO:ann", "", ""),
    ),
    "NeMo": (
        "manifests",
        {
            **{"wavs/long.wav": Say("YES NO"), "wavs/b.wav": GO},
            "train_manifest.json": jsonl(
                {
                    "audio_filepath": "wavs/long.wav",
                    "offset": 0,
                    "duration": 0.05,
                    "text": "yes",
                    "speaker": 7,
                },
                {"audio_filepath": "wavs/long.wav", "offset": 0.05, "duration": 0.06, "text": "no"},
            ),
            "val_manifest.json": jsonl(
                {"audio_filepath": "C:\\data\\wavs\\b.wav", "duration": 9, "text": "go"}
            ),
            "config.json": '{"rate": 16000}',
        },
        ("YES:7 NO:", "GO:", ""),
    ),
    "Hugging Face": (
        "manifests",
        {
            **{"data/train/0.wav": YES, "data/validation/0.wav": NO, "data/test/0.wav": GO},
            "data/train/metadata.csv": "file_name,transcription\n0.wav,Yes",
            "data/validation/metadata.jsonl": jsonl({"file_name": "0.wav", "sentence": "No"}),
            "metadata.csv": "file_name,text\ndata/test/0.wav,go",
        },
        ("YES:", "NO:", "GO:"),
    ),
    "a column of parts": (
        "manifests",
        {"a.wav": YES, "b.wav": NO, "metadata.csv": "file_name,split,text\na.wav,train,yes\nb.wav,test,no"},
        ("YES:", "", "NO:"),
    ),
    "SpeechBrain": (
        "recordings",
        {
            **{"audio/a.wav": YES, "audio/b.wav": NO},
            "train.csv": "ID,duration,wav,spk_id,wrd\nu1,1.0,$data_root/audio/a.wav,ann,YES",
            "valid.csv": "ID,duration,wav,spk_id,wrd\nu2,1.0,$data_root/audio/b.wav,bob,NO",
        },
        ("YES:ann", "NO:bob", ""),
    ),
    "Speech Commands": (
        "Speech Commands",
        {
            **{"yes/0a_nohash_0.wav": YES, "no/0a_nohash_0.wav": NO, "no/1b_nohash_0.wav": NO},
            **{"_unknown_/go_2c_nohash_1.wav.wav": GO, "_background_noise_/tap.wav": HUSH},
            "testing_list.txt": "no/1b_nohash_0.wav\nup/0a_nohash_0.wav",
            "validation_list.txt": "_unknown_/go_2c_nohash_1.wav.wav",
        },
        (": NO:0a YES:0a", "GO:2c", "NO:1b"),
    ),
    "TIMIT": (
        "recordings",
        {
            **{"TIMIT/TRAIN/DR1/FCJF0/SA1.WAV": YES, "TIMIT/TRAIN/DR1/FCJF0/SA1.TXT": "0 46797 Yes."},
            **{"TIMIT/TEST/DR1/FAKS0/SA1.WAV": NO, "TIMIT/TEST/DR1/FAKS0/SA1.TXT": "0 46797 No."},
        },
        ("YES:FCJF0", "", "NO:FAKS0"),
    ),
    "VCTK": (
        "recordings",
        {"wav48/p1/01.wav": YES, "wav48/p2/01.wav": NO, "txt/p1/01.txt": "Yes.", "txt/p2/01.txt": "No."},
        ("YES:p1 NO:p2", "", ""),
    ),
    "a list in each subfolder": (
        "recordings",
        {"ann/wav/1.wav": YES, "bob/wav/1.wav": NO, "ann/transcript": "1 YES", "bob/Transcriptions": "1 NO"},
        ("YES:ann NO:bob", "", ""),
    ),
    "words are not talkers": (
        "recordings",
        {"yes/a.wav": YES, "no/a.wav": NO, "text": "yes/a YES\nno/a NO", "durations.txt": "yes/a 0.05"},
        ("NO: YES:", "", ""),
    ),
    "rolls of ids": (
        "recordings",
        {"a.wav": YES, "b.wav": NO, "text": "a YES\nb NO", "test.txt": "b", "all.txt": "a\nb"},
        ("YES:", "", "NO:"),
    ),
    "a name that only sounds like a part": (
        "recordings",
        {"mic test/a.wav": YES, "test.csv": "a,yes"},
        ("YES:", "", ""),
    ),
    "a talker called Val": (
        "recordings",
        {"ann/a.wav": YES, "val/b.wav": NO, "text": "a YES\nb NO"},
        ("YES:ann NO:val", "", ""),
    ),
}


@pytest.mark.parametrize("corpus", CORPORA)
def test_parts_words_talkers_and_sounds(tmp_path, corpus):
    layout, files, expected = CORPORA[corpus]
    assert layout in Survey.of(make(tmp_path, files)).layout
    with warnings.catch_warnings(action="error"):
        data = rl.load_folder(tmp_path)
    parts = (data.train, data.dev, data.test)
    assert tuple(" ".join(f"{u.text}:{u.speaker}" for u in part) for part in parts) == expected
    everything = data.train + data.dev + data.test
    assert [len(u.samples) for u in everything] == [SAMPLES[u.text] for u in everything]
    assert len({u.id for u in everything}) == len(everything)


def test_an4s_folder_agrees_with_its_own_reader(an4):
    folder = an4.train[0].source.path.parents[3]
    found = {(e.id, e.words, e.speaker, e.part) for e in Survey.of(folder).entries}
    parts = {"train": an4.train + an4.dev, "test": an4.test}
    assert found == {(u.id, u.words, u.speaker, name) for name, part in parts.items() for u in part}


def test_a_data_folders_audio_may_lie_outside_it_and_keeps_kaldis_ids(tmp_path):
    files = {"audio/a.wav": YES, "data/test/wav.scp": "s1-001 audio/a.wav", "data/test/text": "s1-001 YES"}
    assert [u.id for u in rl.load_folder(make(tmp_path, files) / "data/test").train] == ["s1-001"]


@pytest.mark.filterwarnings("ignore:left out")
def test_a_pipe_is_never_run(tmp_path):
    make(tmp_path, {"a.flac": YES, "wav.scp": "1 flac -c -d -s a.flac |", "text": "1 YES"})
    with pytest.warns(rl.RobustlibWarning, match="pipes are not run"):
        assert len(rl.read_folder(tmp_path)[0].samples) == SAMPLES["YES"]
    make(tmp_path, {"wav.scp": "a touch $ROOT/ran |", "text": "a YES"})
    with pytest.warns(rl.RobustlibWarning, match="pipes are not run.*ids as names"):
        assert rl.read_folder(tmp_path)[0].text == "YES"
    make(tmp_path, {"text": "1 YES", "wav.scp": "1 touch $ROOT/ran |"})
    with pytest.raises(rl.RobustlibError, match=r"wav.scp:1: 'touch .*is a shell pipe"):
        rl.read_folder(tmp_path, transcribed=True)
    assert not (tmp_path / "ran").exists()


def test_every_fault_of_a_data_folder_is_listed(tmp_path):
    segments = "1 m 0 9\n2 m 0.04 0.02\n3 lost 0 1\n4 m 0"
    files = {"m.wav": YES, "wav.scp": "m m.wav\nx a.ark:17", "segments": segments, "text": "1 NO\n2 NO\n5 NO"}
    with pytest.raises(rl.RobustlibError, match="6 problems") as error:
        rl.load_folder(make(tmp_path, files))
    for expected in (
        "0 to 9 s",
        "0.04 to 0.02",
        "lost is not in wav.scp",
        "segments:4",
        "5 is not in",
        "archive",
    ):
        assert expected in str(error.value)


@pytest.mark.parametrize("has_train", [False, True])
def test_common_voices_test_talkers_are_not_learnt_from_other_lists(tmp_path, has_train):
    rows = ["ann\t1.mp3\tYes\t2\n", "eve\t2.mp3\tNo\t2\n", "eve\t3.mp3\tGo\t2\n", "ann\t4.mp3\tYes\t0\n"]
    lists = {
        "validated": rows[:3],
        "test": rows[1:2],
        "invalidated": rows[3:],
        "train": rows[: int(has_train)],
    }
    make(tmp_path, {f"clips/{n}.mp3": word for n, word in enumerate((YES, NO, GO, STOP), 1)})
    make(tmp_path, {f"{name}.tsv": VOICE + "".join(some) for name, some in lists.items()})
    with pytest.warns(rl.RobustlibWarning, match="left out"):
        data = rl.load_folder(tmp_path)
    assert ([u.id for u in data.train], [u.id for u in data.test]) == (["1"], ["2"])


def test_a_data_folder_of_no_known_part_is_not_trained_on(tmp_path):
    lists = {
        "train/wav.scp": "1 a.wav",
        "train/text": "1 YES",
        "rt03/wav.scp": "2 b.wav",
        "rt03/text": "2 NO",
    }
    with pytest.warns(rl.RobustlibWarning, match="none of its own parts: 1 recording"):
        assert [
            u.text for u in rl.load_folder(make(tmp_path, {"a.wav": YES, "b.wav": NO, **lists})).train
        ] == ["YES"]


def test_a_faulty_manifest_is_named(tmp_path):
    with pytest.raises(rl.RobustlibError, match="all.json:1: expected a JSON object"):
        rl.load_folder(make(tmp_path, {"a.wav": YES, "all.json": "{'audio_filepath': 'a.wav'}"}))
