"""The one spelling of a word that transcripts, lexicons and language models share."""

import functools
import re
import unicodedata
from collections.abc import Iterable

_MARKERS = frozenset({"<S>", "</S>", "<SIL>", "!SIL"})
_VARIANT = re.compile(r"(?<=.)\(\d+\)(?=[.,;:!?]*$)")  # READ(2) names the second pronunciation of READ
_TAG = re.compile(r"(\[\w[\w'/-]*\]|</?\w[\w'/-]*>|\{\w[\w'-]*\}|^!SIL\b(?!['-]))")
_PLAIN = str.maketrans("\u2018\u2019\u02bc`\u00b4\u2010\u2011\u200b", "'''''-- ", "\ufeff\u00ad\u200e\u200f")
_KEPT = "'-_&%#@"  # these join the parts of a word, or are spoken


def split_words(text: str) -> tuple[str, ...]:
    """The words of a sentence, in upper case, without punctuation or sentence markers.

    Apostrophes and hyphens inside a word stay, and so do tags such as ``[NOISE]``.

    Examples
    --------
    >>> split_words("<s> “Don’t stop,” she said. </s>")
    ("DON'T", 'STOP', 'SHE', 'SAID')
    """
    plain = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", text.translate(_PLAIN)).upper())
    return tuple(word for token in plain.split() for word in _words_in(token))


@functools.lru_cache(maxsize=2**14)
def _words_in(token: str) -> tuple[str, ...]:
    words: list[str] = []
    for i, piece in enumerate(_TAG.split(_VARIANT.sub("", token))):  # text and tags take turns
        spaced = "".join(" " if _separates(letter) else letter for letter in piece)
        words += [piece] if i % 2 else [word.strip("'-_") for word in spaced.replace("--", " ").split()]
    return tuple(word for word in words if word and word not in _MARKERS)


def as_words(words: str | Iterable[str]) -> tuple[str, ...]:
    """Words as they are given, except that a string is a sentence and not a sequence of letters."""
    return split_words(words) if isinstance(words, str) else tuple(words)


def is_tag(word: str) -> bool:
    """Whether this is a mark such as ``[NOISE]`` or ``<UNK>``, and not something said."""
    return bool(_TAG.fullmatch(word)) or word.startswith("++")


def _separates(letter: str) -> bool:
    category = unicodedata.category(letter)
    return (category.startswith("P") or category == "Cc") and letter not in _KEPT
