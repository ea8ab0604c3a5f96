import contextlib
import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robustlib import RobustlibError
from robustlib.corpus.text import read_lines
from robustlib.corpus.transcripts import parse_list, read_transcripts

EXPECTED = {"a1": ("YES", "DON'T", "STOP"), "b2": (), "c3": ("GO", "NOW")}
FORMS = [
    ("text", "a1 YES DON'T STOP\nb2\nc3 GO NOW\n"),
    ("text", "\n a1.wav\t“Yes, don’t stop!”\n\nb2 \nwav/c3.WAV  go (now)"),
    ("text", "```\na1: yes don't stop\nb2:\nc3: go now\n```"),
    ("text", "YES DON'T STOP (a1)\n(b2)\nGO NOW (c3)\n"),
    ("a.trn", ";; comment\n<s> YES DON'T(2) STOP </s> (a1)\n<s> </s> (b2)\nGO NOW (talker/c3 -1234)"),
    ("a.csv", 'a1,"Yes, don\'t stop"\nb2,\nc3,Go now\n,\n'),
    ("a.csv", "a1,Yes, don't, stop\nb2\nc3,Go now\n"),
    (
        "a.csv",
        "sep=;\nMy recordings;;\n;;\nTranscript;Seconds;File Name\n"
        "Yes, don't stop;1,5;a1.wav\n;2;b2.wav\nGo now;1;c3",
    ),
    ("a.csv", 'id,text\na1,"Yes, don\'t\nstop"\nb2,\nc3,"Go" now\n'),
    ("a.csv", "id,text,speaker\na1,\"Yes don't stop,ann\nb2,,bob\nc3,Go, now,ann\n"),
    ("a.tsv", "client_id\tpath\tsentence\nx\ta1.mp3\tYes, don't stop\nx\tb2.mp3\t\ny\tc3.mp3\tGo now\n"),
    ("a.tsv", 'id\ttext\tage\na1\t"Yes, don\'t stop\t9\nb2\t\t9\nc3\tGo now"\t9\n'),
    ("a.csv", 'a1,"Yes don\'t stop\nb2,\nc3,Go now"\n'),
    ("a.csv", 'id,text,speaker\na1,"Yes don\'t\nstop",ann\nb2,,bob\nc3,Go now,ann\n'),
    ("a.txt", "ID\tText\na1\tYes, don't stop\nb2\t\nc3\tGo now\n"),
]


@pytest.mark.parametrize(("name", "content"), FORMS)
def test_every_form_gives_the_same_transcripts(tmp_path, name, content):
    (tmp_path / name).write_text(content, encoding="utf-8")
    assert read_transcripts(tmp_path / name) == EXPECTED


def test_ids_with_spaces_and_brackets(tmp_path):
    (tmp_path / "a.trn").write_text("GO (Recording (2))\nNO (take 2)\n")
    assert read_transcripts(tmp_path / "a.trn") == {"Recording (2)": ("GO",), "take 2": ("NO",)}
    (tmp_path / "text").write_text("Recording (2) GO\nRecording NO\n")
    _, found, _ = parse_list(tmp_path / "text", read_lines(tmp_path / "text"), {"recording", "recording (2)"})
    assert [(t.id, t.words) for t in found] == [("Recording (2)", ("GO",)), ("Recording", ("NO",))]


def test_all_problems_are_listed_with_their_lines(tmp_path):
    (tmp_path / "a.trn").write_text("YES (a)\n\nNO\nGO (A)\nSTOP (b)\n")
    with pytest.raises(
        RobustlibError, match=r"(?s)2 problems.*trn:3: expected.*trn:4: duplicate id A.*trn:1"
    ):
        read_transcripts(tmp_path / "a.trn")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no transcripts"),
        ("id,text\n", "holds no transcripts"),
        ("a1,ann,YES\nb2,bob,NO\n", "which column is which"),
        ("file,speaker\na1,ann\n", "which column is which"),
        ("id,text\n,YES\n", "csv:2: the row has no id"),
    ],
)
def test_an_ambiguous_table_is_refused(tmp_path, content, message):
    (tmp_path / "a.csv").write_text(content)
    with pytest.raises(RobustlibError, match=message):
        read_transcripts(tmp_path / "a.csv")


@settings(max_examples=50, derandomize=True, deadline=None)
@given(
    transcripts=st.dictionaries(
        st.integers(0, 999).map("u-{}".format),
        st.lists(st.sampled_from(["YES", "DON'T", "CAFÉ", "X-RAY", "A"]), max_size=4).map(tuple),
        min_size=1,
    ),
    form=st.sampled_from(["kaldi", "trn", ",", ";", "\t"]),
    dress=st.sampled_from([str, str.lower, "“{}”,".format, '"{}";'.format]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_what_is_written_is_read_back(tmp_path_factory, transcripts, form, dress, encoding):
    rows = [(name, " ".join(map(dress, words))) for name, words in transcripts.items()]
    text = io.StringIO()
    if form in ("kaldi", "trn"):
        text.writelines(
            f"{name} {said}\n" if form == "kaldi" else f"{said} ({name})\n" for name, said in rows
        )
    else:
        csv.writer(text, delimiter=form).writerows([("id", "text"), *rows])
    path = tmp_path_factory.getbasetemp() / "written.txt"
    path.write_bytes(text.getvalue().encode(encoding))
    assert read_transcripts(path) == transcripts


@pytest.mark.filterwarnings("ignore::robustlib.RobustlibWarning")
@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    content=st.binary()
    | st.lists(st.sampled_from([*'ab ()",;\t\n/', "id", "text", *"{}|@:", "0.5 ", '{"id":']))
    .map("".join)
    .map(str.encode),
    suffix=st.sampled_from(["", ".csv", ".trn", ".stm", ".ctm"]),
)
def test_any_file_gives_transcripts_or_a_message(tmp_path_factory, content, suffix):
    path = tmp_path_factory.getbasetemp() / f"anything{suffix}"
    path.write_bytes(content)
    with contextlib.suppress(RobustlibError):
        transcripts = read_transcripts(path)
        assert (transcripts or suffix == ".ctm") and all(transcripts)
