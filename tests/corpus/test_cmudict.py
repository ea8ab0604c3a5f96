import gzip
import hashlib

import pytest

from robustlib.corpus import cmudict, lexicon_file
from robustlib.corpus.cmudict import cmu_lexicon


def said(word):
    return {" ".join(way) for way in cmu_lexicon([word])[word]}


def test_the_dictionary_is_the_one_that_its_note_describes():
    digest = hashlib.sha256(gzip.decompress(cmudict._FILE.read_bytes())).hexdigest()
    assert digest in cmudict._FILE.with_name("README.md").read_text()


def test_a_look_up_agrees_with_reading_the_lines_as_a_lexicon_file(tmp_path):
    lines = gzip.decompress(cmudict._FILE.read_bytes()).decode().splitlines()
    plain = [line for line in lines if line.split()[0].partition("(")[0].isalpha() and line[0] in "aqz"]
    (tmp_path / "a.dic").write_text("\n".join(plain))
    expected = lexicon_file.read_lexicon(tmp_path / "a.dic")
    assert len(expected) > 5000 and cmu_lexicon(expected.words) == expected


@pytest.mark.parametrize(
    ("word", "ways"),
    [("IN", {"IH N"}), ("MASS", {"M AE S"}), ("JAN", {"JH AE N"}), ("M", {"EH M"}), ("EM", {"EH M"})],
)
def test_a_word_takes_nothing_from_abbreviations_and_clipped_forms(word, ways):
    assert said(word) == ways


def test_a_word_listed_only_with_punctuation_is_found():
    assert said("ETC") == {"EH T S EH T ER AH"} and said("TWAS") == {"T W AH Z"}


def test_only_known_words_come_back():
    assert cmu_lexicon(["don't", "qwxz", "", "(", "[a", "é", "a.m", "zero(2)"]).words == ("DON'T",)
    assert not cmu_lexicon([])


def test_the_released_import_path_works():
    assert lexicon_file.cmu_lexicon is cmu_lexicon
