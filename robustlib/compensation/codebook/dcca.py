"""Dual-channel codebook adaptation (chapter 7; Liu 1994, section 7.2)."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from robustlib.compensation.blind import cell_means, labelled_pairs, stereo_environments
from robustlib.compensation.classifier import EnvironmentClassifier
from robustlib.compensation.codebook.codebooks import (
    VARIANCE_FLOOR,
    CodebookMethod,
    Gaussians,
    keeps_codebooks,
)
from robustlib.corpus.collection import StereoCorpus
from robustlib.corpus.utterance import Utterance
from robustlib.recognizer.recognizer import Recognizer


def cell_gaussians(
    frames: np.ndarray, labels: np.ndarray, codebook: Gaussians, *, prior_frames: float = 0.0
) -> Gaussians:
    """The mean and variance of the frames that carry each label (Liu 1994, Eq. 7.3 and 7.4).

    Parameters
    ----------
    frames : ndarray, shape (frames, dimensions)
        One stream of degraded speech.
    labels : ndarray of int, shape (frames,)
        The codeword of each frame's clean partner.
    codebook : (means, variances)
        The clean Gaussians. Each is kept if its cell is empty.
    prior_frames : float
        Each cell counts its clean Gaussian as this many frames.
    """
    means = cell_means(frames, labels, codebook[0], prior_frames)
    variances = cell_means((frames - means[labels]) ** 2, labels, codebook[1], prior_frames)
    return means, np.maximum(variances, VARIANCE_FLOOR * codebook[1])


@dataclass(frozen=True, eq=False, kw_only=True)
class DCCA(CodebookMethod):
    """Re-estimate each codebook Gaussian from the degraded partners of the clean frames that it fits best.

    It needs stereo speech and no transcripts. Without `adapt_variances` it is DCCA2. The first three options
    can be changed after fitting, with `dataclasses.replace`. A codebook suits one environment at one SNR, and
    can be far worse than the clean one elsewhere.

    Attributes
    ----------
    adapt_variances : bool
    n_best : int
        How many environments' codebooks are averaged. The thesis takes one.
    effective_frames : float or None
        Tempers the average: see `robustlib.compensation.selection.environment_weights`.
    prior_frames : float
        Each cell counts its clean Gaussian as this many frames.
    names : tuple of str
        The environments. Set by `fit`, like all that follow.
    means, variances : ndarray, shape (environments, codewords, dimensions)

    Examples
    --------
    >>> import robustlib as rl
    >>> data = rl.load_corpus("synthetic")
    >>> recognizer = rl.train(data.train[::3], data.lexicon)
    >>> stereo = rl.environment(noise="white", snr=15).record_stereo(data.train[::15])
    >>> dcca = DCCA().fit([stereo], recognizer)
    >>> dcca.names, dcca.means.shape
    (('clean', 'white 15 dB'), (2, 256, 51))
    """

    def fit(
        self,
        stereos: StereoCorpus | Iterable[StereoCorpus],
        recognizer: Recognizer,
        *,
        classifier: EnvironmentClassifier | None = None,
    ) -> DCCA:
        """Learn the codebooks of each environment.

        Parameters
        ----------
        stereos : StereoCorpus, or list of them
            One corpus gives codebooks that are always used. A list gives a set for each member and for clean
            speech, chosen blindly. Clean speech keeps the original codebooks.
        recognizer : Recognizer
            Semi-continuous. The codebooks describe the noisy channel as its methods leave it.
        classifier : EnvironmentClassifier, optional
            One that knows these environments already, to save fitting another.
        """
        self._require_feature_methods(recognizer)
        model, corpora = self._model_of(recognizer), stereo_environments(stereos)

        def best_codewords(bare: Recognizer, utterance: Utterance) -> np.ndarray:
            x = bare.features(utterance)
            return np.stack([model.top_codewords(x, n)[0][:, 0] for n in range(len(model.streams))], axis=1)

        names = [stereo.name for stereo in corpora]
        means, variances = np.array([model.means] * len(names)), np.array([model.variances] * len(names))
        for e, (_, y, labels, _) in enumerate(labelled_pairs(corpora, recognizer, best_codewords)):
            if keeps_codebooks(names[e], names):
                continue
            self._require_frames(names[e], len(y), len(model.means))
            for n, s in enumerate(model.streams):
                clean = model.means[:, s], model.variances[:, s]
                means[e, :, s], variances[e, :, s] = cell_gaussians(
                    y[:, s], labels[:, n], clean, prior_frames=self.prior_frames
                )
        noisy = {stereo.name: stereo.noisy for stereo in corpora}
        return self._fitted(
            noisy, recognizer, classifier, means=means, variances=variances, original_means=model.means
        )
