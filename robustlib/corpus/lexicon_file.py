"""Read pronunciations in the form of the CMU Pronouncing Dictionary."""

import itertools
import os
import re
from collections.abc import Iterable

from robustlib.corpus.cmudict import cmu_lexicon as cmu_lexicon  # programs import it from here too
from robustlib.corpus.lexicon import SILENCE, Lexicon, Pronunciation
from robustlib.corpus.text import raise_problems, read_lines
from robustlib.corpus.words import split_words
from robustlib.errors import RobustlibError

_STRESSED_VOWEL = re.compile(r"(A[AEHOWXY]|AXR|E[HRY]|I[HXY]|O[WY]|U[HWX])[012]")
_ARPABET = re.compile(
    rf"{_STRESSED_VOWEL.pattern}?|[CDHSTZ]H|JH|NG|[DN]X|E[LMN]|[BDFGKLMNPQRSTVWYZ]|SIL|SPN?|NSN"
)
_FRACTION = re.compile(r"[-+@]?(\d*[.,]\d+|\d+\.|\d[.\d]*[eE][-+]?\d+)")
_OUTPUT_SYMBOL = re.compile(r"^(\s*\S+)\s+\[[^\]]*\](?=\s+\S)")  # HTK's: WORD [what to print] PHONES
_COMMENT = re.compile(r"^\s*(;;;|##|# ).*|\s#.*")


def read_lexicon(path: str | os.PathLike[str]) -> Lexicon:
    """Read lines of ``WORD PHONE PHONE ...``.

    A further pronunciation repeats the word, with or without a number: ``ZERO(2) Z IY R OW``. Stress marks,
    comments, probabilities and HTK's output symbols are dropped. Words are spelled as in transcripts. Phones
    are put in upper case, unless that would merge some, as in X-SAMPA.

    Raises
    ------
    RobustlibError
        Listing every word that has no phones.
    """
    lexicon, problems = parse_lexicon(path)
    raise_problems(problems)
    return lexicon


def parse_lexicon(path: str | os.PathLike[str], *, may_be_empty: bool = False) -> tuple[Lexicon, list[str]]:
    """A file's entries, and a message for each line that is not one."""
    entries, problems = [], []
    for number, line in enumerate(read_lines(path), 1):
        fields = _fields(line)
        if len(fields) == 1:
            problems.append(f"{path}:{number}: {fields[0]} has no phones: expected WORD PHONE PHONE ...")
        elif fields:
            entries.append(fields)
    lexicon = _lexicon(entries)
    if not len(lexicon) and not problems and not may_be_empty:
        raise RobustlibError(f"{path} holds no pronunciations: expected lines of WORD PHONE PHONE ...")
    return lexicon, problems


def split_compounds(words: Iterable[str], lexicon: Lexicon) -> tuple[str, ...]:
    """The spoken words, with TWENTY-ONE as two if the lexicon has those two and not the whole."""
    result: list[str] = []
    for word in lexicon.spoken(words):
        pieces = word.split("-")
        result += pieces if word not in lexicon and all(piece in lexicon for piece in pieces) else [word]
    return tuple(result)


def _fields(line: str) -> list[str]:
    fields = [field.strip('"') for field in _OUTPUT_SYMBOL.sub(r"\1", _COMMENT.sub("", line)).split()]
    return [field for field in fields if field]


def _lexicon(entries: list[list[str]]) -> Lexicon:
    ways = _without_probabilities([fields[1:] for fields in entries])
    spelling_of = _phone_spellings({phone for way in ways for phone in way})
    own: dict[str, tuple[Pronunciation, ...]] = {}
    punctuated: dict[str, tuple[Pronunciation, ...]] = {}
    for (spelling, *_), phones in zip(entries, ways, strict=True):
        way = tuple(spelling_of[phone] for phone in phones)
        if phones[-1] == "sp" or way[-1] == SILENCE:  # HTK ends each word with its optional pause
            way = way[:-1] or (SILENCE,)
        if len(words := split_words(spelling)) == 1:
            # CMUdict's IN. is the inch, so such a spelling counts only if the word has no entry of its own.
            found = punctuated if re.search(r"^\W|[.'](\(\d+\))?$", spelling) else own
            found[words[0]] = (*found.get(words[0], ()), way)
    return Lexicon(punctuated | own)


def _without_probabilities(ways: list[list[str]]) -> list[list[str]]:
    """Kaldi, HTK and MFA put one or four numbers before the phones. In X-SAMPA a digit is itself a phone."""

    def is_number(field: str) -> bool:
        return field.isdigit() or bool(_FRACTION.fullmatch(field))

    runs = [len(list(itertools.takewhile(is_number, way[:-1]))) for way in ways]
    digits_are_phones = any(p.isdigit() for way, run in zip(ways, runs, strict=True) for p in way[run:])

    def n_columns(way: list[str], run: int) -> int:
        if run >= 4:
            return 4
        last_fraction = max((i + 1 for i in range(run) if not way[i].isdigit()), default=0)
        return last_fraction or int(run > 0 and way[0] == "1" and (every_line or not digits_are_phones))

    every_line = all(runs)
    return [way[n_columns(way, run) :] for way, run in zip(ways, runs, strict=True)]


def _phone_spellings(phones: set[str]) -> dict[str, str]:
    """Each phone without stress, and in upper case if case means nothing in this alphabet."""
    others = {phone for phone in phones if phone.upper() != SILENCE and not re.match(r"[+<\[]\w", phone)}
    upper = {phone.upper() for phone in others}
    fold = all(map(_ARPABET.fullmatch, upper)) or (len(upper) == len(others) and "".join(others).isascii())
    cased = {phone: phone.upper() if fold or phone not in others else phone for phone in phones}
    return {phone: name[:-1] if _STRESSED_VOWEL.fullmatch(name) else name for phone, name in cased.items()}
