"""The hidden Markov model of one transcript (chapter 3)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from robustlib.errors import RobustlibError
from robustlib.recognizer.word_models import WordModels

_LOG_HALF = np.log(0.5)  # a pause is as likely to be there as not
_START = -1


@dataclass(frozen=True, eq=False)
class StateGraph:
    """The states that an utterance may pass through, and the moves between them.

    All its log probabilities hold *given that the state is left*. The chance of staying belongs to the
    senone, so one graph serves throughout training.

    Attributes
    ----------
    senones : ndarray of int, shape (states,)
    positions : ndarray of int, shape (states,)
        Which word of the transcript each state belongs to; -1 for a pause.
    log_start, log_end : ndarray, shape (states,)
        Of beginning the utterance in a state, and of ending it on leaving the state.
    sources, targets, log_moves : ndarray, shape (arcs,)
        The moves, sorted by source.
    """

    senones: np.ndarray
    positions: np.ndarray
    log_start: np.ndarray
    log_end: np.ndarray
    sources: np.ndarray
    targets: np.ndarray
    log_moves: np.ndarray

    @cached_property
    def distinct_senones(self) -> np.ndarray:
        """The senones that need scoring, in rising order."""
        return np.unique(self.senones)


def transcript_graph(words: Sequence[str], models: WordModels) -> StateGraph:
    """The words in order, each in any of its pronunciations, with optional pauses around them."""
    if unknown := sorted({word for word in words if word not in models.lexicon}):
        raise RobustlibError(f"not in the lexicon: {', '.join(unknown)}")
    senones: list[int] = []
    positions: list[int] = []
    arcs: list[tuple[int, int, float]] = []

    def add_chain(chain: np.ndarray, position: int, exits: list[tuple[int, float]], log_prob: float) -> int:
        """Append states that are entered from any of `exits`, and return the last of them."""
        first, last = len(senones), len(senones) + len(chain) - 1
        arcs.extend((source, first, leave + log_prob) for source, leave in exits)
        arcs.extend((state, state + 1, 0.0) for state in range(first, last))
        senones.extend(chain.tolist())
        positions.extend([position] * len(chain))
        return last

    def add_pause(exits: list[tuple[int, float]]) -> list[tuple[int, float]]:
        # A pause may follow itself, as in the search, so a long one can hold a breath or a click anywhere.
        again = (len(senones) + len(models.silence) - 1, 0.0)
        last = add_chain(models.silence, -1, [*exits, again], _LOG_HALF)
        return [(state, leave + _LOG_HALF) for state, leave in [*exits, (last, 0.0)]]

    exits = add_pause([(_START, 0.0)])
    for position, word in enumerate(words):
        ways = models.chains[word]
        exits = add_pause([(add_chain(way, position, exits, -np.log(len(ways))), 0.0) for way in ways])

    sources, targets, log_moves = map(np.array, zip(*sorted(arcs), strict=True))
    log_start, log_end = np.full((2, len(senones)), -np.inf)
    inner = sources != _START
    log_start[targets[~inner]] = log_moves[~inner]
    for state, leave in exits:
        if state != _START:
            log_end[state] = leave
    moves = (sources[inner], targets[inner], log_moves[inner])
    return StateGraph(np.array(senones), np.array(positions), log_start, log_end, *moves)


def shortest_path(words: Sequence[str], models: WordModels) -> int:
    """The fewest frames in which the words can be said: one for each state."""
    return sum(min(map(len, models.chains[word])) for word in words) or len(models.silence)
