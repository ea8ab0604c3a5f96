import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robustlib import Lexicon, RobustlibError, load
from robustlib.corpus.lexicon_file import read_lexicon

EXPECTED = Lexicon({"DON'T": "D OW N T", "ZERO": ["Z IH R OW", "Z IY R OW"]})


@pytest.mark.parametrize(
    "content",
    [
        "DON'T D OW N T\nZERO Z IH R OW\nZERO Z IY R OW",
        ";;; CMUdict\nDON'T  D OW1 N T\nZERO  Z IH1 R OW0\nZERO(1)  Z IY1 R OW0\nZERO(2)  Z IY1 R OW2\n",
        "don’t\td ow1 n t # a contraction\r\n\r\nzero z ih r ow\r\nzero(2) z iy r ow\r\n",
        "<s> SIL\n!SIL SIL\nDON'T 1.0 D OW N T\nZERO 0.6 Z IH R OW\nZERO 0.4 Z IY R OW\n",
    ],
)
def test_every_form_gives_the_same_lexicon(tmp_path, content):
    (tmp_path / "a.dic").write_bytes(content.encode("utf-16"))
    assert read_lexicon(tmp_path / "a.dic") == EXPECTED


def test_digits_that_are_not_stress_stay(tmp_path):
    (tmp_path / "a.dic").write_text("ONE ONE_1 ONE_2\nMA M A1\n")
    assert read_lexicon(tmp_path / "a.dic").phones == ("SIL", "A1", "M", "ONE_1", "ONE_2")


def test_words_without_phones_are_all_listed(tmp_path):
    (tmp_path / "a.dic").write_text("YES\nNO N OW\nGO\n")
    with pytest.raises(RobustlibError, match=r"(?s)dic:1: YES has no phones.*dic:3: GO has no phones"):
        read_lexicon(tmp_path / "a.dic")


@settings(max_examples=50, derandomize=True, deadline=None)
@given(
    st.dictionaries(
        st.text("ABÉ", min_size=1, max_size=4),
        st.lists(
            st.lists(st.sampled_from(["AH", "B", "ER"]), min_size=1, max_size=3), min_size=1, max_size=2
        ),
        min_size=1,
        max_size=4,
    )
)
def test_what_is_written_is_read_back(tmp_path_factory, entries):
    path = tmp_path_factory.getbasetemp() / "written.dic"
    lines = [f"{word}({n}) {' '.join(way)}" for word in entries for n, way in enumerate(entries[word])]
    path.write_text("\n".join(lines).lower().replace("ah", "ah1"), encoding="utf-8")
    assert read_lexicon(path) == Lexicon(entries)


@pytest.mark.filterwarnings("ignore::robustlib.RobustlibWarning")
@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.binary() | st.text('A1.(2) #;"\n').map(str.encode))
def test_any_file_gives_a_lexicon_or_a_message(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "anything.dic"
    path.write_bytes(content)
    with contextlib.suppress(RobustlibError):
        assert len(read_lexicon(path)) > 0


def read(tmp_path, *lines):
    (tmp_path / "a.dic").write_text("\n".join(lines), encoding="utf-8")
    lexicon = read_lexicon(tmp_path / "a.dic")
    return {word: [" ".join(way) for way in lexicon[word]] for word in lexicon}


@pytest.mark.parametrize(
    "lines",
    [
        ["yes\t0.99\t0.2\t1.3\t1\tY EH1 S", "no\tN OW1"],
        ["yes 1 0 1 1 Y EH S", "no 1e-05 0.1 1.0 1.0 N OW"],
        ["yes 1 Y EH S", "no 0,5 n ow"],
        ["YES [Yes, sir] 0.8 y eh s sp", "YES [YES] y eh s sil", "NO [] n ow", "SENT-END [] sil"],
        ["yes Y EH S", "yes. W AY", "'no N OW"],
    ],
)
def test_probabilities_output_symbols_and_pauses_are_not_phones(tmp_path, lines):
    assert read(tmp_path, *lines) == {"YES": ["Y EH S"], "NO": ["N OW"]}


def test_x_sampa_keeps_its_case_and_its_digits(tmp_path):
    lines = ["chat S a", "sa s a", "oeuf 9 f", "eux 0.5 2", "y 1 s", "<p> sil"]
    assert read(tmp_path, *lines) == {
        "CHAT": ["S a"],
        "SA": ["s a"],
        "OEUF": ["9 f"],
        "EUX": ["2"],
        "Y": ["1 s"],
    }
    assert read(tmp_path, "she ʃ iː") == {"SHE": ["ʃ iː"]}


def test_a_word_that_is_said_as_silence_is_a_pause(tmp_path):
    lexicon = Lexicon({"<pause>": "SIL", "GO": "G OW", "NO": "N OW"}).subset("go")
    assert (lexicon.words, lexicon.spoken("!SIL go <pause>, no")) == (("GO",), ("GO", "NO"))
    lexicon.save(tmp_path / "a.npz")
    assert load(tmp_path / "a.npz").pauses == ("<PAUSE>",)
