"""Files of references and hypotheses, against NIST's sclite wherever it reads the form."""

import json
import re
import shutil
import subprocess

import numpy as np
import pytest

from robustlib import RobustlibError, RobustlibWarning
from robustlib.evaluation.scoring import score_files

N = 300  # utterances compared with sclite
needs_sctk = pytest.mark.skipif(not shutil.which("sctk"), reason="NIST's sctk is not installed")


def score(folder, said, heard, names=("said", "heard")):
    for name, text in zip(names, (said, heard), strict=True):
        (folder / name).write_text(text, encoding="utf-8")
    return score_files(*(folder / name for name in names))


def sclites_edits(folder, forms):
    """For each utterance, a letter for each column of its alignment."""
    command = f"sctk sclite -r said {forms[0]} -h heard {forms[1]} -i rm -o sgml stdout"
    report = subprocess.run(command.split(), cwd=folder, capture_output=True, text=True, check=True).stdout
    paths = re.findall(r"<PATH [^\n]*>\n(.*?)\n?</PATH>", report, re.S)
    return ["".join(column[:1] for column in path.split(":")) for path in paths]


def our_edits(evaluation):
    return ["".join(step.kind[0].upper() for step in steps) for steps in evaluation.alignments]


def sentence(rng, depth, least=0):
    def item():
        if not depth or rng.random() < 0.7:
            return rng.choice(list("ABCD"))
        return (
            "{ "
            + " / ".join(
                sentence(rng, depth - 1, 1) if rng.random() < 0.75 else "@" for _ in range(rng.integers(2, 4))
            )
            + " }"
        )

    return " ".join(item() for _ in range(rng.integers(least, 3 if least else 7)))


@needs_sctk
@pytest.mark.parametrize("depths", [(1, 0), (2, 0), (1, 1)])
def test_alternations_are_chosen_as_by_sclite(tmp_path, depths):
    rng = np.random.default_rng(0)
    said, heard = ("".join(f"{sentence(rng, depth)} (s-{n:04})\n" for n in range(N)) for depth in depths)
    assert our_edits(score(tmp_path, said, heard)) == sclites_edits(tmp_path, ("trn", "trn"))


@needs_sctk
def test_a_ctms_words_go_to_an_stms_segments_as_in_sclite(tmp_path):
    rng, said, heard = np.random.default_rng(0), [";; two channels, with gaps"], []
    for file, channel in np.ndindex(N // 20, 2):
        name = f"call{file:03} {'AB'[channel]}"
        for start, end in np.cumsum(rng.integers(5, 30, 8)).reshape(4, 2) / 10:
            words = "IGNORE_TIME_SEGMENT_IN_SCORING" if rng.random() < 0.15 else sentence(rng, 1)
            said.append(f"{name} s {start:.2f} {end:.2f} {rng.choice(['', '<o,f0,male>'])} {words}")
        for start in np.cumsum(rng.integers(2, 12, 20 * ((file, channel) != (1, 0)))) / 10:
            heard.append(f"{name} {start:.2f} 0.20 {rng.choice(list('ABCd'))} {rng.random():.2f}")
    with pytest.warns(RobustlibWarning, match="as if nothing was heard.*call001-a"):
        ours = score(tmp_path, "\n".join(said) + "\n", "\n".join(heard) + "\n")
    assert sorted(our_edits(ours)) == sorted(sclites_edits(tmp_path, ("stm", "ctm")))


SAID = "YES NO GO (take1)\nSTOP START (take2)\n"
HEARD = "YES NO NO (take1)\nSTOP START (take2)\n"
ROWS = [
    {"audio_filepath": "/data/take1.wav", "duration": 2.7, "text": "Yes, no: go!", "pred_text": "yes no no"},
    {"audio_filepath": "/data/take2.wav", "duration": 2, "text": "stop start", "pred_text": "stop start"},
]
MANIFEST = "\n".join(map(json.dumps, ROWS))
CTM = "take2 1 0.20 0.50 stop 0.9\ntake2 1 1.10 0.50 START\n"
CTM += "take1 1 1.1 .4 NO\ntake1 1 0 0.5 YES\ntake1 1 2.1 0.3 NO"


@pytest.mark.parametrize(
    "said",
    [
        SAID,
        "{yes/yeah} NO { UH / @ } GO (take1)\nSTOP @ START (take2)",
        "take1 YES { KNOW / NO } GO\ntake2 STOP START",
        MANIFEST,
        json.dumps(ROWS, indent=1),
        json.dumps({f"u{n}": {"wav": r["audio_filepath"], "words": r["text"]} for n, r in enumerate(ROWS)}),
        "take1 A s1 0.00 1.50 <o,f0,male> YES NO\ntake1 A s1 1.50 2.70 GO\ntake2 A 7 0.00 1.90 STOP START",
        "take1|Y., N., go|Yes, no, go\ntake2|Stop; start|",
        '( take1 "Yes, no, go." )\n( take2 "Stop! Start!" )',
    ],
)
@pytest.mark.parametrize(
    "heard",
    [
        HEARD,
        MANIFEST,
        CTM,
        "yes no no (take1 0)\nstop start (take2 0)",
        "YES NO NO (a/take1 17)\nSTOP START (a/take2 5)",
    ],
)
def test_any_two_forms_give_one_error_in_five_words(tmp_path, said, heard):
    evaluation = score(tmp_path, said, heard)
    assert (evaluation.substitutions, evaluation.errors, evaluation.words) == (1, 1, 5)


def test_an_utterance_that_a_ctm_lacks_is_all_deletions(tmp_path):
    with pytest.warns(RobustlibWarning, match="take2"):
        assert score(tmp_path, "GO (take 1)\nSTOP START (take2)", "take_1 1 0.10 0.50 GO").deletions == 2
    with pytest.warns(RobustlibWarning):
        assert score(tmp_path, SAID, "", ("said", "heard.ctm")).error_rate == 100


def test_alternations_in_a_ctm(tmp_path):
    marks = [
        "* * <ALT_BEGIN>",
        "0.1 0.2 UH",
        "* * <ALT>",
        "* * <ALT>",
        "0.1 0.2 UM",
        "* * <ALT_END>",
        "1.0 0.2 GO",
    ]
    said = "".join(f"a1 A {mark}\n" for mark in marks)
    assert [score(tmp_path, said, f"{x} GO (a1)").errors for x in ("UM", "", "ER ER")] == [0, 0, 2]


def test_spoken_digits_are_not_times(tmp_path):
    assert score(tmp_path, "u1 1 2 3 4\nu2 5 6 7 8", "u1 1 2 3 4\nu2 5 6 7 9").error_rate == 12.5


def test_equal_stems_are_paired_by_their_folders(tmp_path):
    said = "path,text\n/old/yes/a_0.wav,yes\n/old/no/a_0.wav,no\n/old/no/b_0.wav,no\n"
    assert score(tmp_path, said, "NO (no/a_0)\nYES (yes/a_0)\nNO (b_0)").errors == 0
    with pytest.raises(RobustlibError, match="could be any of these.*yes/a_0, no/a_0"):
        score(tmp_path, said, "NO (a_0)")


@pytest.mark.parametrize(
    ("said", "heard", "message"),
    [
        ("Open the door.\nI like it.", "open a door\ni like it", "without ids"),
        ("YES NO GO", "YES NO NO", "without ids"),
        (SAID, "yes no no\nstop start", "heard seems to hold sentences without ids"),
        ("take1\tann\tYES NO GO\ntake2\tbob\tSTOP", HEARD, "which column"),
        ("take1\tann\tYES\ntake2\tbob\tSTOP", HEARD, "which column"),
        ("{ YES / YEAH NO (take1)\nGO (take2)", HEARD, "said:1: the braces"),
        (MANIFEST[:-9], HEARD, "said:2: expected a JSON object"),
        (SAID, CTM + "\ntake1 1 2.5 GO", "heard:6: expected the ctm form"),
    ],
)
def test_what_cannot_be_scored_rightly_is_refused(tmp_path, said, heard, message):
    with pytest.raises(RobustlibError, match=message):
        score(tmp_path, said, heard)
