"""Put a textbook-sized model through the real trainer, to compare it with a calculation by hand."""

import numpy as np

from robustlib.corpus.lexicon import SILENCE, Lexicon
from robustlib.recognizer.baum_welch import Smoothing, count
from robustlib.recognizer.graph import StateGraph
from robustlib.recognizer.semicontinuous import SemiContinuousModel
from robustlib.recognizer.word_models import WordModels


def reestimate_chain(
    frames: np.ndarray, stay: np.ndarray, weights: np.ndarray, means: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """One round of Baum-Welch on a single left-to-right chain whose frames are single numbers.

    Parameters
    ----------
    frames : ndarray, shape (frames,)
    stay : ndarray, shape (states,)
    weights : ndarray, shape (states, codewords)
    means : ndarray, shape (codewords,)
        Of the shared Gaussians, whose variances are 1.

    Returns
    -------
    stay, weights, means
        The new values.
    """
    states = np.arange(len(stay))
    first, last = np.where(states == 0, 0, -np.inf), np.where(states == states[-1], 0, -np.inf)
    graph = StateGraph(states, 0 * states, first, last, states[:-1], states[1:], np.zeros(len(stay) - 1))
    word_models = WordModels(Lexicon({"HUSH": ((SILENCE,),)}), (SILENCE,), states.reshape(1, 1, 1, -1), stay)
    table = np.ascontiguousarray(weights.T[None], dtype=np.float32)
    model = SemiContinuousModel(means[:, None], np.ones((len(means), 1)), table, (0, 1), n_top=len(means))
    word_models, new = count(word_models, model, [(frames[:, None], graph)]).maximize(Smoothing())
    return word_models.stay, new.weights[0].T, new.means[:, 0]
