import bz2
import gzip
import lzma

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robustlib import RobustlibError, RobustlibWarning
from robustlib.corpus.text import read_lines
from robustlib.corpus.words import split_words

LINES = ["a1 café", "", "b2 “don’t”"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_endings_change_nothing(tmp_path, encoding, ending):
    (tmp_path / "text").write_bytes(ending.join(LINES).encode(encoding))
    assert read_lines(tmp_path / "text") == LINES


def test_a_code_page_is_a_guess_and_says_so(tmp_path):
    (tmp_path / "text").write_bytes("\n".join(LINES).encode("cp1252"))
    with pytest.warns(RobustlibWarning, match="text:1: not UTF-8"):
        assert read_lines(tmp_path / "text") == LINES


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a été\nb à ".encode() + b"\xff", "text:2: a character has been lost"),
        (b"PK\x03\x04...", "workbook"),
        (b"{\\rtf1 a YES}", "not plain text"),
        (b"a long line of ordinary text and then\0", "NUL"),
    ],
)
def test_what_is_not_text_is_refused(tmp_path, content, message):
    (tmp_path / "text").write_bytes(content)
    with pytest.raises(RobustlibError, match=message):
        read_lines(tmp_path / "text")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("<s> Yes,no… <sil> ‘maybe’ </s>", "YES NO MAYBE"),
        ("O’Brien’s twenty‑one — or so -- isn't it?", "O'BRIEN'S TWENTY-ONE OR SO ISN'T IT"),
        ("A.B.C. a(2) [noise] <unk>", "A B C A [NOISE] <UNK>"),
        (
            "Yes [noise], (<unk>) no[door-slam]. {breath}! !SIL </s>. a(2),",
            "YES [NOISE] <UNK> NO [DOOR-SLAM] {BREATH} A",
        ),
        ("cafe\u0301\u00a0ﬁve ㎡", "CAFÉ FIVE M2"),
        ("नमस्ते।", "नमस्ते"),
    ],
)
def test_words(text, words):
    assert split_words(text) == tuple(words.split())


@settings(derandomize=True, deadline=None)
@given(st.text(st.characters(max_codepoint=0xFF) | st.sampled_from("’“”—…")))
def test_splitting_again_changes_nothing(text):
    words = split_words(text)
    assert split_words(" ".join(words)) == words


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *[("a 停止\nb 前进", "gbk"), ("a 是", "gbk"), ("a 停止", "big5"), ("a 아니요", "euc_kr")],
        *[("a はい\nb 止まれ", name) for name in ("shift_jis", "euc_jp", "iso2022_jp")],
        *[("a да\nb стоп", "cp1251"), ("a ναι", "cp1253"), ("a błąd", "cp1250")],
    ],
)
def test_another_scripts_code_page_is_refused_and_not_garbled(tmp_path, text, encoding):
    (tmp_path / "text").write_bytes(text.encode(encoding))
    with pytest.raises(RobustlibError, match="text:[12]: .*encoding.*UTF-8"):
        read_lines(tmp_path / "text")


@pytest.mark.parametrize("text", ["a informação à mão", "a «Größe» – ¿qué? 5 €", "a hyvää päivää", "a “été”"])
def test_western_languages_are_not_taken_for_another_script(tmp_path, text):
    (tmp_path / "text").write_bytes(text.encode("cp1252"))
    with pytest.warns(RobustlibWarning):
        assert read_lines(tmp_path / "text") == [text]


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_a_compressed_file_is_unpacked_unless_it_is_cut(tmp_path, packer):
    (tmp_path / "text").write_bytes(packed := packer.compress("\n".join(LINES).encode()))
    assert read_lines(tmp_path / "text") == LINES
    (tmp_path / "text").write_bytes(packed[:-12])
    with pytest.raises(RobustlibError, match="truncated or damaged"):
        read_lines(tmp_path / "text")
