"""Look words up in the CMU Pronouncing Dictionary, which comes with the package."""

import gzip
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from robustlib.corpus.lexicon import Lexicon

_FILE = Path(__file__).parent / "cmudict_data" / "cmudict.dict.gz"
_NO_STRESS = str.maketrans("", "", "012")


def cmu_lexicon(words: Iterable[str]) -> Lexicon:
    """CMUdict's pronunciations, without stress, for those of `words` that it has.

    Transcripts lose their punctuation, so MR is found under ``mr.`` and GOIN under ``goin'``. A word with an
    entry of its own takes nothing from such spellings: IN is not said like ``in.``, the inch.

    Examples
    --------
    >>> cmu_lexicon(["zero", "qwxz"]).pronunciations
    {'ZERO': (('Z', 'IH', 'R', 'OW'), ('Z', 'IY', 'R', 'OW'))}
    """
    wanted = {word.upper() for word in words}
    own: dict[str, list[str]] = {}
    punctuated: dict[str, list[str]] = {}
    for spelling, phones in _entries({word[:2].lower() for word in wanted}):
        word = spelling.strip("'.")
        if word in wanted and "." not in word:  # a transcript's A.M. is two words
            (own if word == spelling else punctuated).setdefault(word, []).append(phones)
    found = punctuated | own
    return Lexicon({word: tuple(tuple(way.split()) for way in found[word]) for word in sorted(found)})


def _entries(beginnings: set[str]) -> Iterator[tuple[str, str]]:
    """The spelling and phones of the entries that begin so. Parsing all 135,000 would take much longer."""
    text = "\n" + gzip.decompress(_FILE.read_bytes()).decode("ascii")
    start = "|".join(map(re.escape, sorted(beginnings)))
    for spelling, phones in re.findall(rf"\n(?='?(?:{start}))([^ (]+)\S* ([^#\n]+)", text):
        yield spelling.upper(), phones.translate(_NO_STRESS)
