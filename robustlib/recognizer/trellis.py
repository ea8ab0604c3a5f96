"""Forward-backward and Viterbi on the graph of a known transcript (chapter 3).

Only a band of states around the best one is kept at each frame, so time and memory grow with the length of
the recording and not with its square. `robustlib.recognizer.plain` has the textbook versions.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from robustlib.compiled import inlined, kernel
from robustlib.errors import RobustlibError
from robustlib.recognizer.graph import StateGraph
from robustlib.recognizer.statistics import Occupancy

BEAM = 250.0  # nats
_MAX_CELLS = 2e8  # frames times states in a trellis that is searched without pruning


class _Trellis(NamedTuple):
    """What the kernels read: the graph with the senones' transition probabilities and scores folded in."""

    scores: np.ndarray  # (frames, columns)
    columns: np.ndarray  # (states,) the column of `scores` that each state reads
    log_stay: np.ndarray
    first_arc: np.ndarray  # (states + 1,)
    targets: np.ndarray
    log_moves: np.ndarray


class _Band(NamedTuple):
    """Forward log probabilities. State s at frame t is at ``alpha[base[t] + s]`` if low[t] <= s < high[t]."""

    alpha: np.ndarray
    base: np.ndarray
    low: np.ndarray
    high: np.ndarray


def forward_backward(
    graph: StateGraph, stay: np.ndarray, scores: np.ndarray, *, beam: float = BEAM, least: float = 1e-3
) -> Occupancy:
    """The probability of each senone at each frame, summed over all paths.

    Parameters
    ----------
    graph : StateGraph
    stay : ndarray, shape (senones,)
        Self-transition probabilities.
    scores : ndarray, shape (frames, senones in the graph)
        Log densities of the senones ``graph.distinct_senones``.
    beam : float
        Paths this many nats behind the best are dropped. It is widened if none reaches the end.
    least : float
        Smaller probabilities are left out of the result.
    """
    trellis, band, endings = _run_forward(graph, stay, scores, beam, best_only=False)
    total = np.logaddexp.reduce(endings[endings > -np.inf])
    size = band.base[-1] + band.high[-1]
    found = (*np.empty((2, size), np.int64), *np.empty((2, size)))
    first = _backward(trellis, band, np.exp(endings - total), least, found)
    frames, states, weights, stays = (column[first:].copy() for column in found)
    return Occupancy(frames, graph.senones[states], weights, stays, float(total))


def viterbi(
    graph: StateGraph, stay: np.ndarray, scores: np.ndarray, *, beam: float = BEAM
) -> tuple[np.ndarray, float]:
    """The best path's state at each frame and its log probability. Arguments as for `forward_backward`."""
    trellis, band, endings = _run_forward(graph, stay, scores, beam, best_only=True)
    return _trace_back(trellis, band, int(endings.argmax())), float(endings.max())


def _run_forward(
    graph: StateGraph, stay: np.ndarray, scores: np.ndarray, beam: float, *, best_only: bool
) -> tuple[_Trellis, _Band, np.ndarray]:
    n_states = len(graph.senones)
    log_leave = np.log1p(-stay[graph.senones])
    trellis = _Trellis(
        np.ascontiguousarray(scores),
        graph.distinct_senones.searchsorted(graph.senones),
        np.log(stay[graph.senones]),
        np.searchsorted(graph.sources, np.arange(n_states + 1)),
        graph.targets,
        graph.log_moves + log_leave[graph.sources],
    )
    widest = np.inf if len(scores) * n_states < _MAX_CELLS else 16 * beam
    for width in (beam, 4 * beam, widest) if len(scores) else ():
        room = len(scores) * min(n_states, 256) + n_states
        band = _Band(np.empty(room), *np.zeros((3, len(scores)), np.int64))
        while not _forward(trellis, band, graph.log_start.copy(), float(width), best_only):
            band = band._replace(alpha=np.empty(2 * len(band.alpha)))
        last = np.arange(band.low[-1], band.high[-1])
        endings = np.full(n_states, -np.inf)
        endings[last] = band.alpha[band.base[-1] + last] + graph.log_end[last] + log_leave[last]
        if np.isfinite(endings.max()):
            return trellis, band, endings
    raise RobustlibError(f"the transcript does not fit the audio's {len(scores)} frames")


@inlined
def _combine(a: float, b: float, best_only: bool) -> float:
    """Merge two paths' log probabilities: keep the better, or add them."""
    high, low = max(a, b), min(a, b)
    if best_only or low <= high - 20:
        return high
    return high + np.log(1 + np.exp(low - high))


@kernel
def _forward(trellis: _Trellis, band: _Band, arriving: np.ndarray, beam: float, best_only: bool) -> bool:
    """Fill in the band, given the log probabilities `arriving` at frame 0. False if it runs out of room."""
    scores, columns, log_stay, first_arc, targets, log_moves = trellis
    alpha, base, low, high = band
    n_frames, n_states = len(scores), len(columns)
    first, end, used = 0, n_states, 0
    for t in range(n_frames):
        best = -np.inf
        for s in range(first, end):
            arriving[s] += scores[t, columns[s]]
            best = max(best, arriving[s])
        while first < end and not arriving[first] > best - beam:
            arriving[first] = -np.inf
            first += 1
        while first < end and not arriving[end - 1] > best - beam:
            arriving[end - 1] = -np.inf
            end -= 1
        if used + n_states > len(alpha):
            return False
        base[t], low[t], high[t] = used - first, first, end
        for s in range(first, end):
            alpha[used] = arriving[s]
            arriving[s] += log_stay[s]
            used += 1
        for s in range(low[t], high[t]):
            for arc in range(first_arc[s], first_arc[s + 1]):
                to = targets[arc]
                arriving[to] = _combine(arriving[to], alpha[base[t] + s] + log_moves[arc], best_only)
                first, end = min(first, to), max(end, to + 1)
    return True


@kernel
def _backward(
    trellis: _Trellis, band: _Band, final: np.ndarray, least: float, found: tuple[np.ndarray, ...]
) -> int:
    """Pass each state's posterior back to its predecessors, in the shares that they gave its alpha.

    This yields alpha * beta / P directly, and needs no work for the many states whose posterior is nil.
    It fills the arrays in `found` from their ends, and returns the first place that it used.
    """
    scores, columns, log_stay, first_arc, targets, log_moves = trellis
    alpha, base, low, high = band
    frames, states, weights, stays = found
    last = len(scores) - 1
    later, now, n = np.zeros(len(columns)), np.zeros(len(columns)), len(frames)
    for t in range(last, -1, -1):
        for s in range(low[t], high[t]):
            here, staying = alpha[base[t] + s], 0.0
            if later[s] > 0:
                staying = later[s] * np.exp(
                    here + log_stay[s] + scores[t + 1, columns[s]] - alpha[base[t + 1] + s]
                )
            posterior = final[s] if t == last else staying
            for arc in range(first_arc[s], first_arc[s + 1]):
                to = targets[arc]
                if later[to] > 0:
                    posterior += later[to] * np.exp(
                        here + log_moves[arc] + scores[t + 1, columns[to]] - alpha[base[t + 1] + to]
                    )
            now[s] = posterior if posterior > 1e-4 * least else 0.0
            if posterior > least:
                n -= 1
                frames[n], states[n], weights[n], stays[n] = t, s, posterior, staying
        if t < last:
            for s in range(low[t + 1], high[t + 1]):
                later[s] = 0
        later, now = now, later
    return n


@kernel
def _trace_back(trellis: _Trellis, band: _Band, state: int) -> np.ndarray:
    scores, _, log_stay, first_arc, targets, log_moves = trellis
    alpha, base, low, high = band
    path = np.full(len(scores), state)
    for t in range(len(scores) - 2, -1, -1):
        best = -np.inf
        for s in range(low[t], high[t]):
            move = log_stay[s] if s == path[t + 1] else -np.inf
            for arc in range(first_arc[s], first_arc[s + 1]):
                if targets[arc] == path[t + 1]:
                    move = max(move, log_moves[arc])
            if alpha[base[t] + s] + move > best:
                best, path[t] = alpha[base[t] + s] + move, s
    return path
