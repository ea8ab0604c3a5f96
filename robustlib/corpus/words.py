"""The one spelling of a word that transcripts, lexicons and language models share."""

import functools
import re
import unicodedata

_MARKERS = frozenset({"<S>", "</S>", "<SIL>"})
_VARIANT = re.compile(r"(?<=.)\(\d+\)$")  # READ(2) names the second pronunciation of READ
_TAG = re.compile(r"\[\w+\]|<\w+>")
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
    if token in _MARKERS:
        return ()
    if _TAG.fullmatch(token):
        return (token,)
    spaced = "".join(" " if _separates(letter) else letter for letter in _VARIANT.sub("", token))
    words = (word.strip("'-_") for word in spaced.replace("--", " ").split())
    return tuple(word for word in words if word and word not in _MARKERS)


def _separates(letter: str) -> bool:
    category = unicodedata.category(letter)
    return (category.startswith("P") or category == "Cc") and letter not in _KEPT
