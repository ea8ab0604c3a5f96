"""Viterbi beam search over continuous speech, by token passing (chapter 3)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from robustlib.compiled import inlined, kernel
from robustlib.recognizer import lanes
from robustlib.recognizer.lanes import WIDTH, add, if_greater, load, store
from robustlib.recognizer.network import Network

_STRETCH = 256  # frames between clearings of the table of ended chains
_CHAIN, _END, _BEFORE = range(3)  # its columns


class _States(NamedTuple):
    """The network's states and their tokens, in tables with `WIDTH` states to a row.

    A token carries a score and an *origin*: a row in the table of chains that have ended, which names the
    row before it. Following origins backwards recovers the words, so no per-state back-pointers are kept.
    """

    log_stay: np.ndarray
    log_leave: np.ndarray
    score: np.ndarray
    arriving: np.ndarray  # the score of the token that is about to move in
    senones: np.ndarray
    origin: np.ndarray
    arriving_origin: np.ndarray
    leaving: np.ndarray  # the same memory one state further on, so what leaves a state arrives at the next
    leaving_origin: np.ndarray


class _Junctions(NamedTuple):
    """The tokens that wait between chains."""

    waiting: np.ndarray  # (junctions,) score of the best token that has just left a chain
    came_from: np.ndarray  # (junctions,) and which chain that was
    best: np.ndarray  # (2,) the best score at the last frame, and what has been taken off all scores


def beam_search(
    network: Network, blocks: Iterable[np.ndarray], n_frames: int, *, beam: float
) -> tuple[list[tuple[int, int, int]], float]:
    """Find the most probable string of words.

    Parameters
    ----------
    network : Network
    blocks : iterable of ndarray, each of shape (frames, senones)
        The utterance's senone scores, a stretch at a time, so that they need not all be in memory.
    n_frames : int
        Frames in all the blocks together.
    beam : float
        Tokens this many nats behind the best are dropped.

    Returns
    -------
    words : list of (word index, first frame, frame after the last)
    score : float
        The path's log probability in nats, language scores included. It is minus infinity, with no words,
        if there are no frames.
    """
    states, n_junctions = _empty_states(network), len(network.log_end)
    junctions = _Junctions(np.full(n_junctions, -np.inf), np.zeros(n_junctions, np.uint32), np.zeros(2))
    junctions.waiting[0] = 0
    ended, frame = np.zeros((1, 3), dtype=np.int32), 0
    for block in blocks:
        if frame + len(block) > n_frames or block.shape[1] <= network.senones.max():
            raise ValueError(f"scores of shape {block.shape} do not fit the utterance or the network")
        for first in range(0, len(block), _STRETCH):
            scores = np.ascontiguousarray(block[first : first + _STRETCH], dtype=np.float32)
            earlier = _still_needed(ended, states.origin.ravel()) if frame else ended
            states.leaving_origin[:] = states.origin  # which has been renumbered
            ended = np.empty((len(earlier) + len(scores) * n_junctions, 3), np.int32)
            ended[: len(earlier)] = earlier
            n_ended = _advance(network, states, junctions, ended, len(earlier), scores, frame, float(beam))
            ended, frame = ended[:n_ended], frame + len(scores)
    return _trace_back(network, states, junctions, ended, frame) if frame else ([], -np.inf)


def _empty_states(network: Network) -> _States:
    n_states = len(network.senones)
    n_rows = n_states // WIDTH + 1  # with room for what leaves the last state
    numbers = lanes.table(4 * (n_rows + 1)).reshape(4, -1)  # the first four tables, each with a spare row
    labels = lanes.table(3 * (n_rows + 1), np.int32).reshape(3, -1)  # and the next three
    numbers[:2, :n_states], numbers[2:] = (network.log_stay, network.log_leave), -np.inf
    labels[0, :n_states] = network.senones
    leaving = numbers[-1, 1:], labels[-1, 1:]
    return _States(*(each[: n_rows * WIDTH].reshape(-1, WIDTH) for each in (*numbers, *labels, *leaving)))


@kernel
def _advance(
    network: Network,
    states: _States,
    junctions: _Junctions,
    ended: np.ndarray,
    n_ended: int,
    scores: np.ndarray,
    first_frame: int,
    beam: float,
) -> int:
    """Move the tokens through some frames, add the chains that end to `ended`, and return its length."""
    first_state, _, _, _, next_junction, first_arc, targets, log_enter = network[:8]
    waiting, came_from, best = junctions
    origin, arriving, arriving_origin = states.origin.flat, states.arriving.flat, states.arriving_origin.flat
    for row in range(len(scores)):
        # Tokens that reached a junction at the last frame may start any chain that it leads to.
        for junction in range(len(waiting)):
            arrived, waiting[junction] = waiting[junction], -np.inf
            if arrived > best[0] - beam:
                ended[n_ended, _CHAIN], ended[n_ended, _END] = came_from[junction], first_frame + row
                ended[n_ended, _BEFORE] = origin[first_state[came_from[junction] + 1] - 1]
                for arc in range(first_arc[junction], first_arc[junction + 1]):
                    s = first_state[targets[arc]]
                    if arrived + log_enter[arc] > arriving[s]:
                        arriving[s], arriving_origin[s] = arrived + log_enter[arc], n_ended
                n_ended += 1

        # Scores are kept near zero, where single precision is enough.
        offset = best[0] if best[0] > -np.inf else 0.0
        best[0], best[1] = _step(states, scores[row], offset - beam, offset), best[1] + offset

        # What leaves a chain's last state goes to a junction, and not into the next chain.
        for chain in range(len(next_junction)):
            s, junction = first_state[chain + 1], next_junction[chain]
            if arriving[s] > waiting[junction]:
                waiting[junction], came_from[junction] = arriving[s], chain
            arriving[s] = -np.inf
        arriving[0] = -np.inf
    return n_ended


@inlined
def _step(states: _States, densities: np.ndarray, threshold: float, offset: float) -> float:
    """Each state keeps the better of its own token and the one moving in. Returns the best new score."""
    top = lanes.full(-np.inf)
    for row in range(len(states.score) - 1, -1, -1):  # backwards, so that no token moves twice
        held, moving = load(states.score, row), load(states.arriving, row)
        staying = add(if_greater(threshold, held, -np.inf, held), load(states.log_stay, row))
        moving = if_greater(threshold, moving, -np.inf, moving)
        origin = if_greater(moving, staying, load(states.arriving_origin, row), load(states.origin, row))
        score = if_greater(moving, staying, moving, staying)
        if lanes.any_greater(score, -np.inf):  # the beam spares the rest the dearest step
            score = add(add(score, -offset), lanes.take(densities, states.senones, row))
            top = if_greater(score, top, score, top)
        store(states.score, row, score)
        store(states.origin, row, origin)
        store(states.leaving, row, add(score, load(states.log_leave, row)))
        store(states.leaving_origin, row, origin)
    return lanes.largest(top)


@kernel
def _still_needed(ended: np.ndarray, origin: np.ndarray) -> np.ndarray:
    """The table without the rows that no token leads back to. `origin` is renumbered to match."""
    needed, new_row = np.zeros(len(ended), np.int32), np.zeros(len(ended), np.int32)
    for row in origin:
        while not needed[row]:
            needed[row], row = True, ended[row, _BEFORE]
    n = 0
    for row in range(len(ended)):
        if needed[row]:
            ended[n, _CHAIN], ended[n, _END] = ended[row, _CHAIN], ended[row, _END]
            ended[n, _BEFORE], new_row[row], n = new_row[ended[row, _BEFORE]], n, n + 1
    for s in range(len(origin)):
        origin[s] = new_row[origin[s]]
    return ended[:n]


def _trace_back(
    network: Network, states: _States, junctions: _Junctions, ended: np.ndarray, end: int
) -> tuple[list[tuple[int, int, int]], float]:
    endings = junctions.waiting + network.log_end
    if np.isfinite(score := endings.max()):
        chain = junctions.came_from[endings.argmax()]
        state = network.first_state[chain + 1] - 1
    else:  # the recording stops in the middle of a word: keep it if most of its last chain was heard
        state, score = states.score.argmax(), states.score.max()
        chain = network.first_state.searchsorted(state, side="right") - 1
    heard = state >= (network.first_state[chain] + network.first_state[chain + 1]) // 2
    segments, word, row = [], -1, states.origin.flat[state]
    while end:
        before, start, row = ended[row].tolist()
        junction = network.next_junction[before] if start else 0
        arcs = slice(network.first_arc[junction], network.first_arc[junction + 1])
        if heard:
            word = max(word, int(network.words[arcs][network.targets[arcs].searchsorted(chain)]))
        if network.between_words[junction]:
            segments.append((word, start, end))
            word, end = -1, start
        chain, heard = before, True
    return [segment for segment in reversed(segments) if segment[0] >= 0], float(score + junctions.best[1])
