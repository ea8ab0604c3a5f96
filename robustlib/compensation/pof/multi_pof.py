"""POF for an unknown microphone (chapter 8; Neumeyer and Weintraub 1994, sections 3.3 and 4)."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from robustlib.compensation.classifier import fit_mixture
from robustlib.compensation.pof.phone_loop import PhoneLoop
from robustlib.compensation.pof.pof import POF
from robustlib.compensation.pof.regions import Regions
from robustlib.compensation.requirements import require_choice, require_counts, require_fitted
from robustlib.compensation.selection import position, prototype_corpora, remaining
from robustlib.corpus.collection import StereoCorpus
from robustlib.errors import RobustlibError
from robustlib.frontend.cepstra import FrontEnd
from robustlib.recognizer.methods import Context
from robustlib.recognizer.recognizer import Recognizer
from robustlib.storage import Storable

Selector = Literal["input", "output", "hmm", "recognizer"]

_CLEAN_GAUSSIANS, _CLEAN_FRAMES = 64, 20_000


@dataclass(frozen=True, eq=False, kw_only=True)
class MultiPOF(Storable):
    """Keep a mapping for each of several environments, and average the best few for each utterance.

    `selector` and `n_best` can be changed after fitting, with `dataclasses.replace`. It fails when no
    environment that it knows resembles the speech.

    Attributes
    ----------
    selector : {"input", "output", "hmm", "recognizer"}
        What ranks the mappings. "input" is ours: the likelihood of the noisy speech under each mapping's
        own regions, so that only the chosen mappings are run. The others judge the mapped speech, as the
        paper does, and favour a mapping that flattens it. "hmm" (the paper's section 4) scores it with a
        `PhoneLoop`, and needs a continuous model. "recognizer" (its section 3.3) makes a whole search for
        each mapping. "output" scores the cepstra alone with a mixture fitted to clean speech.
    n_best : int
        How many mappings' outputs are averaged, with equal weights.
    template : POF or SPLICE
        The settings of every mapping.
    add_clean : bool
        Whether `fit` adds a mapping that changes nothing, if no corpus is named "clean".
    names : tuple of str
        The environments. Set by `fit`, like all that follow.
    mappings : tuple of POF
        One for each name.
    clean_model : Regions
        The mixture by which "output" judges.

    Examples
    --------
    >>> import robustlib as rl
    >>> data = rl.load_corpus("synthetic")
    >>> recognizer = rl.train(data.train[::3], data.lexicon)
    >>> places = [rl.environment(noise=noise, snr=10) for noise in ("white", "fan")]
    >>> stereos = [place.record_stereo(data.train[::15]) for place in places]
    >>> several = MultiPOF().fit(stereos, recognizer)
    >>> several.ranking(recognizer.context(places[0].record(data.test[0])))[0]
    'white 10 dB'
    """

    selector: Selector = "input"
    n_best: int = 2
    template: POF = POF(reach=2, conditioning="cepstrum")
    add_clean: bool = True
    names: tuple[str, ...] = ()
    mappings: tuple[POF, ...] = field(default=(), repr=False)
    clean_model: Regions | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        require_counts(n_best=self.n_best)
        require_choice(Selector, selector=self.selector)
        if not isinstance(self.template, POF):
            raise RobustlibError(f"template={self.template!r} must be a POF, such as POF(n_regions=32)")

    @property
    def front_end(self) -> FrontEnd | None:
        """The front end that it was fitted with."""
        return self.mappings[0].front_end if self.mappings else None

    def fit(self, stereos: Iterable[StereoCorpus], recognizer: Recognizer) -> MultiPOF:
        """Learn one mapping from each stereo corpus, under its name. They need not hold the same speech."""
        corpora = prototype_corpora(stereos, add_clean=self.add_clean)
        mappings = tuple(self.template.fit(stereo, recognizer) for stereo in corpora)
        speech = {u.audio_key: u for stereo in corpora for u in stereo.clean}  # they often share their speech
        frames = np.concatenate([recognizer.cepstra(utterance) for utterance in speech.values()])
        frames = frames[:: 1 + len(frames) // _CLEAN_FRAMES]
        clean_model = Regions(*fit_mixture(frames, min(_CLEAN_GAUSSIANS, 1 + len(frames) // 50)))
        names = tuple(stereo.name for stereo in corpora)
        return replace(self, names=names, mappings=mappings, clean_model=clean_model)

    def without(self, names: Iterable[str]) -> MultiPOF:
        """This method with some environments taken out."""
        self.check()
        kept = remaining(self.names, names)
        return replace(
            self, names=tuple(self.names[e] for e in kept), mappings=tuple(self.mappings[e] for e in kept)
        )

    def mapping(self, name: str) -> POF:
        """One environment's mapping, as a method of its own."""
        self.check()
        return self.mappings[position(self.names, name, "mapping")]

    def check(self, recognizer: object = None) -> None:
        """Raise `RobustlibError` unless this has been fitted."""
        require_fitted(self, self.mappings, "stereos")

    def ranking(self, context: Context) -> tuple[str, ...]:
        """The environments' names, best first, for the utterance of ``recognizer.context(utterance)``."""
        order, _ = self._rank(context.recognizer.cepstra(context.utterance), context)
        return tuple(self.names[e] for e in order)

    def compensate(self, cepstra: np.ndarray, context: Context) -> np.ndarray:
        """Map one utterance's static cepstra, shape (frames, n_cepstra)."""
        order, z = self._rank(cepstra, context)
        return np.mean([self.mappings[e].map_frames(cepstra, z) for e in order[: self.n_best]], axis=0)

    def _rank(self, cepstra: np.ndarray, context: Context) -> tuple[np.ndarray, np.ndarray]:
        """The mappings' positions, best first, and the conditioning features that they all share."""
        self.check()
        z = self.mappings[0].condition(cepstra, context.utterance)
        return np.argsort(np.negative(self._scores(cepstra, z, context)), kind="stable"), z

    def _scores(self, cepstra: np.ndarray, z: np.ndarray, context: Context) -> list[float]:
        recognizer = context.recognizer
        if self.selector == "input":
            return [mapping.regions[-1].log_likelihoods(z).sum(dtype=float) for mapping in self.mappings]
        if self.selector == "recognizer":
            return [recognizer.using(mapping).recognize(context.utterance).score for mapping in self.mappings]
        outputs = (mapping.map_frames(cepstra, z) for mapping in self.mappings)
        if self.selector == "hmm":
            loop = PhoneLoop.of(recognizer)
            return [loop.score(recognizer.front_end.features(output)) for output in outputs]
        assert self.clean_model is not None
        return [self.clean_model.log_likelihoods(output).sum(dtype=float) for output in outputs]
