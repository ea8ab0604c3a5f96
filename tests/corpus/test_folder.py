import numpy as np
import pytest
import soundfile

import robustlib as rl
from robustlib.corpus.folder import load_folder, read_folder

NOISE = np.random.default_rng(0).normal(scale=0.1, size=800)
M4A = b"\0\0\0\x20ftypM4A " + bytes(99)


def make(folder, files):
    """Write each file: None stands for audio."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if content is None:
            soundfile.write(folder / name, NOISE, 16000)
        else:
            (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


@pytest.mark.parametrize(
    "transcripts",
    [
        {"text": "cafe\u0301 1 Twenty-one!\nB no\n"},
        {"etc/all.trn": "TWENTY ONE (café 1)\nNO (b)\n"},
        {"list.csv": "file,text\nCAFÉ 1.wav,twenty one\nsub/b.flac,No.\n", "ages.csv": "ann,30\nbob,41\n"},
        {"prompts.txt": "café 1\ttwenty one\nb\tno", "README.txt": "b is a test"},
        {"café 1.txt": "Twenty\none.", "sub/b.TXT": "0 46797 no", "notes.txt": "Recorded on Monday"},
        {"text": "café 1 twenty one\nb no", "sub/b.txt": "No!", "sub/b.m4a": M4A, "._b.wav": b"x"},
    ],
)
def test_every_layout_gives_the_same_corpus(tmp_path, transcripts):
    data = rl.load_corpus(make(tmp_path, {"café 1.WAV": None, "sub/b.flac": None, **transcripts}))
    assert [(u.id, u.text, u.speaker) for u in data.train] == [
        ("café 1", "TWENTY ONE", ""),
        ("b", "NO", "sub"),
    ]
    assert data.lexicon.words == ("NO", "ONE", "TWENTY")
    assert data.lexicon["NO"] == (("N", "OW"),)


def test_every_problem_is_listed_at_once_with_file_and_line(tmp_path):
    text = "a YES\nb QWXZ NO ZZYQ\nlost NO\n\na NO\nc GO\nd GO\n"
    files = {"a.wav": None, "b.wav": None, "more/b.flac": None, "c.wav": b"", "d.m4a": M4A, "text": text}
    with pytest.raises(rl.RobustlibError) as error:
        load_folder(make(tmp_path, files))
    lines = str(error.value).splitlines()
    assert lines[0] == "7 problems:"
    for expected in [
        "text:2: unknown word QWXZ",
        "text:2: unknown word ZZYQ",
        "text:3: missing audio",
        "text:5: duplicate id a",
        "b.flac: duplicate id b",
        "c.wav is empty",
        "d.m4a is an MPEG-4",
    ]:
        assert sum(expected in line for line in lines) == 1


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"text": "a YES"}, "holds no audio files"),
        ({"a.wav": None}, "holds no transcripts: add a file named text"),
        ({"a.wav": None, "list.csv": "z,YES"}, "list.csv: none of its ids"),
        ({"a.wav": None, "a.txt": "yes", "b.txt": "no"}, "b.txt:1: missing audio"),
        ({"a.wav": None, "a.txt": "yes", "text": "a no"}, "duplicate id a, given with other words"),
    ],
)
def test_a_folder_that_cannot_be_a_corpus(tmp_path, files, message):
    with pytest.raises(rl.RobustlibError, match=message):
        load_folder(make(tmp_path, files))


def test_a_recording_without_a_transcript_is_named_if_one_is_needed(tmp_path):
    make(tmp_path, {"a.wav": None, "b.wav": None, "c.wav": None, "text": "a YES\nc"})
    with pytest.warns(rl.RobustlibWarning, match=r"for want of a transcript: b\.wav$"):
        assert [u.id for u in load_folder(tmp_path).train] == ["a", "c"]
    assert [u.words for u in read_folder(tmp_path)] == [("YES",), (), ()]


def test_parts_and_the_folders_own_lexicon(tmp_path):
    files = {"train/ann/a.wav": None, "dev/b.wav": None, "Test/c.wav": None, "text": "a JA\nb JA\nc JA"}
    data = load_folder(make(tmp_path, {**files, "lexicon.txt": "ja J A\nnein N AI N"}))
    assert [[u.id for u in part] for part in (data.train, data.dev, data.test)] == [["a"], ["b"], ["c"]]
    assert (data.train.speakers, data.lexicon.words) == (("ann",), ("JA", "NEIN"))


def test_a_general_dictionary_is_cut_down_to_the_words_in_use(tmp_path):
    lexicon = rl.Lexicon({f"W{i}": "W" for i in range(2000)})
    make(tmp_path, {"a.wav": None, "text": "a W7"})
    assert load_folder(tmp_path, lexicon=lexicon, extra_words=["W8", "X"]).lexicon.words == ("W7", "W8")


def test_a_link_back_to_the_folder_is_followed_once(tmp_path):
    make(tmp_path, {"a.wav": None})
    (tmp_path / "again").symlink_to(tmp_path)
    assert len(read_folder(tmp_path)) == 1
