"""Read a bigram language model from a file in ARPA form."""

import math
import os
import re
import warnings
from dataclasses import dataclass

import numpy as np

from robustlib.corpus.text import raise_problems, read_bytes, read_lines, some_of
from robustlib.corpus.words import split_words
from robustlib.errors import RobustlibError, RobustlibWarning
from robustlib.recognizer.language_model import Bigram

MAX_WORDS = 5000  # the table of bigrams is dense
_START, _END, _UNKNOWN = "<S>", "</S>", "<UNK>"
_COUNT = re.compile(r"ngram\s+(\d{1,3})\s*=\s*(\d{1,18})")
_SECTION = re.compile(r"\\(\d{1,3})-grams:")
_NEVER = -99.0  # how ARPA files write the logarithm of zero
_BINARY = {
    rb"Trie Language Model|....Darpa Trigram LM": "Sphinx's (sphinx_lm_convert -ofmt arpa converts it)",
    rb"mmap lm ": "KenLM's (use the file that it was built from)",
    rb"SRILM_BINARY": "SRILM's (ngram -write-lm converts it)",
    rb"Q?blmt": "IRSTLM's (compile-lm --text=yes converts it)",
    rb"\xd6\xfd\xb2\x7e": "OpenFst's (use the file that it was built from)",
}


@dataclass(frozen=True)
class _Entry:
    words: tuple[str, ...]
    log10_prob: float
    log10_backoff: float
    where: str


def read_arpa(path: str | os.PathLike[str]) -> Bigram:
    """Read the unigrams and bigrams of an ARPA file, and resolve its back-off.

    A pair that the file does not list gets ``P(w | v) = backoff(v) P(w)``. Longer n-grams are ignored with
    a warning, and ``<UNK>`` is dropped. Words are spelled as in transcripts, in upper case. The file
    may be compressed with gzip, bzip2 or xz.

    Raises
    ------
    RobustlibError
        Listing every malformed line, or if the file is cut short or has more than `MAX_WORDS` words.
    """
    _check_beginning(path)
    unigrams, bigrams = _read_entries(path)
    vocabulary = {entry.words[0] for entry in unigrams}
    words = tuple(sorted(vocabulary - {_START, _END, _UNKNOWN, ""}))
    if not 0 < len(words) <= MAX_WORDS:
        raise RobustlibError(f"{path} has {len(words)} words, and a language model needs 1 to {MAX_WORDS}")
    raise_problems(
        [
            f"{entry.where}: {word} is not among the 1-grams"
            for entry in bigrams
            for word in entry.words
            if word not in vocabulary
        ]
    )
    return Bigram(words, math.log(10) * _log10_table(words, unigrams, bigrams))


def _check_beginning(path: str | os.PathLike[str]) -> None:
    """Refuse a binary model, and a large one before its gigabytes are unpacked."""
    beginning = read_bytes(path, 4096)
    for mark, form in _BINARY.items():
        if re.match(mark, beginning, re.DOTALL):
            raise RobustlibError(f"{path} is a binary language model, {form}: the ARPA text form is needed")
    count = re.search(rb"^ngram\s+1\s*=\s*(\d+)", beginning, re.MULTILINE)
    if count and int(count[1]) > 3 * MAX_WORDS:  # spellings that differ in case may yet merge
        raise RobustlibError(f"{path} has {int(count[1])} words, and a language model needs 1 to {MAX_WORDS}")


def _log10_table(words: tuple[str, ...], unigrams: list[_Entry], bigrams: list[_Entry]) -> np.ndarray:
    row = {word: i for i, word in enumerate((*words, _START))}
    column = {word: i for i, word in enumerate((*words, _END))}
    backoff, unigram = np.zeros(len(row)), np.zeros(len(column))  # with no </s>, ending costs nothing
    # Spellings that differ only in case or punctuation are one word here. The likeliest is written last.
    for entry in sorted(unigrams, key=lambda entry: entry.log10_prob):
        (word,) = entry.words
        if word in row:
            backoff[row[word]] = entry.log10_backoff
        if word in column:
            unigram[column[word]] = entry.log10_prob
    table = backoff[:, None] + unigram
    for entry in sorted(bigrams, key=lambda entry: entry.log10_prob):
        previous, word = entry.words
        if previous in row and word in column:
            table[row[previous], column[word]] = entry.log10_prob
    return table


def _read_entries(path: str | os.PathLike[str]) -> tuple[list[_Entry], list[_Entry]]:
    promised: dict[int, int] = {}
    sections: dict[int, list[tuple[str, str]]] = {1: [], 2: []}
    order, problems = 0, []
    for where, line in _body(path):
        if section := _SECTION.fullmatch(line.lower()):
            order = int(section[1])
        elif order:
            sections.setdefault(order, []).append((where, line))
        elif count := _COUNT.fullmatch(line.lower()):
            promised[int(count[1])] = int(count[2])
        else:
            problems.append(f"{where}: expected a count such as 'ngram 1=100', or '\\1-grams:'")
    entries: dict[int, list[_Entry]] = {1: [], 2: []}
    for order in entries:
        if (n := len(sections[order])) < promised.get(order, 0):
            problems.append(f"{path}: the header promises {promised[order]} {order}-grams, but {n} follow")
        for where, line in sections[order]:
            try:
                entries[order].append(_entry(line.split(), order, where))
            except ValueError:
                problems.append(
                    f"{where}: expected a log probability, {order} word(s), and perhaps a back-off"
                )
    raise_problems(problems)
    tokens = (line.split()[1] for _, line in sections[1])
    if lost := [token for token in tokens if len(split_words(token)) > 1]:
        message = f"{path}: dropped, since each is several words without its punctuation: {some_of(lost)}"
        warnings.warn(message, RobustlibWarning, stacklevel=1)
    if max(sections) > 2:
        message = f"{path} has {max(sections)}-grams, but the search uses only its 1-grams and 2-grams"
        warnings.warn(message, RobustlibWarning, stacklevel=1)
    return entries[1], entries[2]


def _body(path: str | os.PathLike[str]) -> list[tuple[str, str]]:
    """The lines between the marks of the start and the end, each with its place in the file."""
    lines = [line.strip() for line in read_lines(path)]
    lower = [line.lower() for line in lines]
    if "\\data\\" not in lower:
        raise RobustlibError(f"{path} is not an ARPA language model: it has no line '\\data\\'")
    first = lower.index("\\data\\") + 1
    if "\\end\\" not in lower[first:]:
        raise RobustlibError(f"{path} is truncated: it has no line '\\end\\'")
    return [(f"{path}:{i + 1}", lines[i]) for i in range(first, lower.index("\\end\\", first)) if lines[i]]


def _entry(fields: list[str], order: int, where: str) -> _Entry:
    if len(fields) not in (order + 1, order + 2):
        raise ValueError
    log10_prob, log10_backoff = (
        float(number.replace("\u2212", "-")) for number in [fields[0], *fields[order + 1 :], "0"][:2]
    )
    if not (log10_prob <= 1e-3 and log10_backoff < 100):  # written so that NaN fails too
        raise ValueError
    words = tuple(map(_spelling, fields[1 : order + 1]))
    return _Entry(words, max(log10_prob, _NEVER), max(log10_backoff, _NEVER), where)


def _spelling(token: str) -> str:
    """The token as a transcript would have it, or "" if it could never be a word there."""
    if token.upper() in (_START, _END):
        return token.upper()
    words = split_words(token)
    return words[0] if len(words) == 1 else ""
