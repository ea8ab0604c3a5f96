"""Viterbi beam search over continuous speech, by token passing (chapter 3)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from robustlib.compiled import kernel
from robustlib.recognizer.network import Network


class _Tokens(NamedTuple):
    """The state of the search between frames.

    A token carries a score and an *origin*: ``frame * histories + history`` for the place where its chain
    was entered. Following origins backwards recovers the words, so no per-state back-pointers are kept.
    """

    score: np.ndarray  # (states,)
    origin: np.ndarray  # (states,)
    reach: np.ndarray  # (chains,) how many of a chain's first states hold a live token
    waiting: np.ndarray  # (histories,) score of the best token that has just left a chain
    best: np.ndarray  # (1,) the best score at the previous frame
    ended_chain: np.ndarray  # (frames + 1, histories) the chain that the waiting token left
    ended_origin: np.ndarray  # (frames + 1, histories) and where it had entered it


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
    n_histories, n_chains = network.log_enter.shape
    tokens = _Tokens(
        score=np.full(len(network.senones), -np.inf),
        origin=np.zeros(len(network.senones), dtype=np.int64),
        reach=np.zeros(n_chains, dtype=np.int64),
        waiting=np.r_[0.0, np.full(n_histories - 1, -np.inf)],
        best=np.zeros(1),
        ended_chain=np.zeros((n_frames + 1, n_histories), dtype=np.int32),
        ended_origin=np.zeros((n_frames + 1, n_histories), dtype=np.int32),
    )
    frame = 0
    for scores in blocks:
        if frame + len(scores) > n_frames or scores.shape[1] <= network.senones.max():
            raise ValueError(f"scores of shape {scores.shape} do not fit the utterance or the network")
        _advance(network, tokens, np.ascontiguousarray(scores, dtype=np.float32), frame, float(beam))
        frame += len(scores)
    return _trace_back(network, tokens, frame)


@kernel
def _advance(network: Network, tokens: _Tokens, scores: np.ndarray, first_frame: int, beam: float) -> None:
    first_state, senones, log_stay, log_leave, log_enter, next_history, _, _ = network
    score, origin, reach, waiting, best, ended_chain, ended_origin = tokens
    n_histories, n_chains = log_enter.shape
    entering, entering_origin = np.empty(n_chains), np.zeros(n_chains, np.int64)
    for row in range(len(scores)):
        t, densities = first_frame + row, scores[row]
        threshold, top = best[0] - beam, -np.inf

        # Tokens that ended a word or a pause at the last frame may start any chain.
        entering[:] = -np.inf
        for history in range(n_histories):
            if waiting[history] > threshold:
                for chain in range(n_chains):
                    candidate = waiting[history] + log_enter[history, chain]
                    if candidate > entering[chain]:
                        entering[chain], entering_origin[chain] = candidate, t * n_histories + history
            waiting[history] = -np.inf

        for chain in range(n_chains):
            first, length = first_state[chain], first_state[chain + 1] - first_state[chain]
            n = reach[chain]
            while n > 0 and score[first + n - 1] <= threshold:
                n -= 1
                score[first + n] = -np.inf
            moving, moving_origin = entering[chain], entering_origin[chain]
            if n > 0 or moving > threshold:
                n = min(n + 1, length)
            reach[chain] = n

            # Each state keeps the better of its own token and the one moving in from its left.
            chain_top = -np.inf
            for s in range(np.uint64(first), np.uint64(first + n)):  # unsigned: no check for negative indices
                held, held_origin = score[s], origin[s]
                staying = held + log_stay[s]
                # Arithmetic in place of an `if`, whose outcome the processor could not predict.
                origin[s] = held_origin + (moving_origin - held_origin) * (moving > staying)
                updated = (moving if moving > staying else staying) + densities[senones[s]]
                score[s], chain_top = updated, updated if updated > chain_top else chain_top
                moving, moving_origin = held + log_leave[s], held_origin
            top = max(top, chain_top)

            last, history = first + length - 1, next_history[chain]
            if n == length and score[last] + log_leave[last] > waiting[history]:
                waiting[history] = score[last] + log_leave[last]
                ended_chain[t + 1, history], ended_origin[t + 1, history] = chain, origin[last]
        best[0] = top


def _trace_back(network: Network, tokens: _Tokens, n_frames: int) -> tuple[list[tuple[int, int, int]], float]:
    n_histories = len(tokens.waiting)
    endings = tokens.waiting + network.log_end
    segments = []
    if n_frames and np.isfinite(endings.max()):
        score, origin = endings.max(), n_frames * n_histories + int(endings.argmax())
    else:  # the recording stops in the middle of a chain: keep its word if most of it was heard
        state = int(tokens.score.argmax())
        score, origin = tokens.score[state], int(tokens.origin[state])
        chain = np.searchsorted(network.first_state, state, side="right") - 1
        if 2 * state >= network.first_state[chain] + network.first_state[chain + 1]:
            segments.append((int(network.words[chain]), origin // n_histories, n_frames))
    while origin >= n_histories:
        end, history = divmod(origin, n_histories)
        origin = int(tokens.ended_origin[end, history])
        segments.append((int(network.words[tokens.ended_chain[end, history]]), origin // n_histories, end))
    return [segment for segment in reversed(segments) if segment[0] >= 0], float(score)
