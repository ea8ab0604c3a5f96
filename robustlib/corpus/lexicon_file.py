"""Read pronunciations in the form of the CMU Pronouncing Dictionary."""

import os
import re
from collections.abc import Iterable

from robustlib.corpus.cmudict import cmu_lexicon as cmu_lexicon  # programs import it from here too
from robustlib.corpus.lexicon import SILENCE, Lexicon, Pronunciation
from robustlib.corpus.text import raise_problems, read_lines
from robustlib.corpus.words import split_words
from robustlib.errors import RobustlibError

_STRESSED_VOWEL = re.compile(r"(A[AEHOWXY]|AXR|E[HRY]|I[HXY]|O[WY]|U[HWX])[012]")
_PROBABILITY = re.compile(r"\d*\.\d+|1")
_COMMENT = re.compile(r"^\s*(;;;|##|# ).*|\s#.*")


def read_lexicon(path: str | os.PathLike[str]) -> Lexicon:
    """Read lines of ``WORD PHONE PHONE ...``.

    A further pronunciation repeats the word, with or without a number: ``ZERO(2) Z IY R OW``. Letter case,
    stress marks and comments are dropped. Words are spelled as in transcripts, without punctuation.

    Raises
    ------
    RobustlibError
        Listing every word that has no phones.
    """
    lexicon, problems = parse_lexicon(path)
    raise_problems(problems)
    return lexicon


def parse_lexicon(path: str | os.PathLike[str]) -> tuple[Lexicon, list[str]]:
    """A file's entries, and a message for each line that is not one."""
    entries, problems = [], []
    for number, line in enumerate(read_lines(path), 1):
        fields = _fields(line)
        if len(fields) == 1:
            problems.append(f"{path}:{number}: {fields[0]} has no phones: expected WORD PHONE PHONE ...")
        elif fields:
            entries.append(fields)
    lexicon = _lexicon(entries)
    if not len(lexicon) and not problems:
        raise RobustlibError(f"{path} holds no pronunciations: expected lines of WORD PHONE PHONE ...")
    return lexicon, problems


def split_compounds(words: Iterable[str], lexicon: Lexicon) -> tuple[str, ...]:
    """The words, with TWENTY-ONE as two if the lexicon has those two and not the whole."""
    result: list[str] = []
    for word in words:
        pieces = word.split("-")
        result += pieces if word not in lexicon and all(piece in lexicon for piece in pieces) else [word]
    return tuple(result)


def _fields(line: str) -> list[str]:
    fields = [field.strip('"') for field in _COMMENT.sub("", line).upper().split()]
    if len(fields) > 2 and _PROBABILITY.fullmatch(fields[1]):  # Kaldi's lexiconp.txt
        del fields[1]
    return [field for field in fields if field]


def _lexicon(entries: Iterable[list[str]]) -> Lexicon:
    # CMUdict has both A and A., and both EM and 'EM. Without punctuation they are variants of one word.
    pronunciations: dict[str, tuple[Pronunciation, ...]] = {}
    for spelling, *phones in entries:
        words = split_words(spelling)
        way = tuple(phone[:-1] if _STRESSED_VOWEL.fullmatch(phone) else phone for phone in phones)
        if len(words) == 1 and way != (SILENCE,):
            pronunciations[words[0]] = (*pronunciations.get(words[0], ()), way)
    return Lexicon(pronunciations)
