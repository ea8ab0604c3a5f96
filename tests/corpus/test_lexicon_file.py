import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robustlib import Lexicon, RobustlibError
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
