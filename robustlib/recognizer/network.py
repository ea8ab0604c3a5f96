"""Everything that may be said, laid out for the search (chapter 3)."""

from __future__ import annotations

import functools
import warnings
from typing import NamedTuple

import numpy as np

from robustlib.corpus.text import some_of
from robustlib.errors import RobustlibError, RobustlibWarning
from robustlib.recognizer.language_model import Bigram
from robustlib.recognizer.vocabulary import Phrases
from robustlib.recognizer.word_models import WordModels

# The cost of a word is what keeps a breath from becoming one. A short list must not make words cheaper than
# they are in the loop of a hundred with which the language weights were chosen.
_FEWEST_RIVALS = 100


class Network(NamedTuple):
    """Chains of states, one per pronunciation or pause, joined through *histories*.

    A history is all that the language model remembers: the previous word for a bigram, the words so far of
    a phrase, nothing for a word loop. History 0 starts the utterance. Each history has its own pause, which
    leads back to it.
    """

    first_state: np.ndarray  # (chains + 1,)
    senones: np.ndarray  # (states,)
    log_stay: np.ndarray  # (states,)
    log_leave: np.ndarray  # (states,)
    log_enter: np.ndarray  # (histories, chains) language score of starting a chain
    next_history: np.ndarray  # (chains,)
    log_end: np.ndarray  # (histories,) language score of ending the utterance
    words: np.ndarray  # (chains,) index into the lexicon's words; -1 for a pause


class _Arcs(NamedTuple):
    """The places where a word may be said. A word has one, unless it is in several phrases."""

    words: np.ndarray  # (arcs,) index into the lexicon's words
    log_probs: np.ndarray  # (histories, arcs + 1) of taking each arc, and last of ending the utterance
    next_history: np.ndarray  # (arcs,)


@functools.lru_cache(maxsize=8)
def build_network(
    models: WordModels, bigram: Bigram | Phrases | None, language_weight: float, word_penalty: float
) -> Network:
    """Join the word models by a language model or, without one, by a loop of equally likely words.

    Each word costs `word_penalty` nats, besides `language_weight` times its negative log probability.
    """
    vocabulary = models.lexicon.words
    if isinstance(bigram, Phrases):
        arcs = _phrase_tree(bigram, vocabulary)
    else:
        joins = _word_loop(len(vocabulary)) if bigram is None else _histories(bigram, vocabulary)
        arcs = _Arcs(np.arange(len(vocabulary)), *joins)
        if bigram and (lost := [w for w in models.lexicon.spoken(bigram.words) if w not in models.lexicon]):
            message = (
                f"in the language model but not in the lexicon, and so never recognised: {some_of(lost)}"
            )
            warnings.warn(message, RobustlibWarning, stacklevel=1)
    log_probs = arcs.log_probs
    np.multiply(log_probs, language_weight, out=log_probs, where=np.isfinite(log_probs))
    ways = [(arc, chain) for arc, word in enumerate(arcs.words) for chain in models.chains[vocabulary[word]]]
    taken = np.array([arc for arc, _ in ways])
    pauses = np.arange(len(log_probs))
    chains = [chain for _, chain in ways] + [models.silence] * len(pauses)
    senones = np.concatenate(chains)
    return Network(
        first_state=np.cumsum([0, *map(len, chains)]),
        senones=senones.astype(np.uint32),
        log_stay=np.log(models.stay[senones]),
        log_leave=np.log1p(-models.stay[senones]),
        log_enter=np.ascontiguousarray(
            np.hstack([log_probs[:, taken] - word_penalty, np.where(np.eye(len(pauses)), 0, -np.inf)])
        ),
        next_history=np.r_[arcs.next_history[taken], pauses],
        log_end=log_probs[:, -1].copy(),
        words=np.r_[arcs.words[taken], np.full(len(pauses), -1)],
    )


def _phrase_tree(phrases: Phrases, vocabulary: tuple[str, ...]) -> _Arcs:
    """A history for each beginning of a phrase. The last word leads back to the start, or to a dead end."""
    histories: dict[tuple[str, ...] | None, int] = {(): 0}
    done = 0 if phrases.repeat else histories.setdefault(None, 1)
    steps = set()
    for words in phrases.entries:
        for n, word in enumerate(words, 1):
            after = done if n == len(words) else histories.setdefault(words[:n], len(histories))
            steps.add((histories[words[: n - 1]], word, after))
    before, said, next_history = zip(*sorted(steps), strict=True)
    log_probs = np.full((len(histories), len(steps) + 1), -np.inf)
    log_entry = -np.log(max(len(phrases.entries), _FEWEST_RIVALS))
    log_probs[before, range(len(steps))] = np.where(before, 0, log_entry)
    log_probs[[0, done], -1] = 0
    return _Arcs(np.searchsorted(vocabulary, said), log_probs, np.array(next_history))


def _word_loop(n_words: int) -> tuple[np.ndarray, np.ndarray]:
    return np.r_[np.full(n_words, -np.log(n_words)), 0.0][None], np.zeros(n_words, dtype=int)


def _histories(bigram: Bigram, vocabulary: tuple[str, ...]) -> tuple[np.ndarray, np.ndarray]:
    """Log probabilities (histories, words + 1) in the lexicon's order, and the history after each word."""
    index = {word: i for i, word in enumerate(bigram.words)}
    if not index.keys() & set(vocabulary):
        raise RobustlibError("the language model and the lexicon have no word in common")
    order = [index.get(word, -1) for word in vocabulary]
    rows = bigram.log_probs[np.ix_([-1, *order], [*order, -1])].astype(np.float64)
    rows[:, np.flatnonzero(np.array(order) < 0)] = -np.inf  # words that the language model lacks
    # Words that predict the same future can share a history, which makes the search smaller.
    distinct, histories = np.unique(rows[1:], axis=0, return_inverse=True)
    return np.vstack([rows[0], distinct]), histories.ravel() + 1
