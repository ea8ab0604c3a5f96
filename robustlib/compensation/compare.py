"""Find out which methods help on one's own recordings (chapter 12)."""

from __future__ import annotations

import operator
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from robustlib.compensation.catalogue import NEEDS, find_method
from robustlib.compensation.recordings import Recordings
from robustlib.compensation.systems import evaluate
from robustlib.corpus.collection import Corpus, StereoCorpus
from robustlib.corpus.lexicon_file import split_compounds
from robustlib.corpus.names import id_key
from robustlib.corpus.utterance import Utterance
from robustlib.errors import RobustlibError, RobustlibWarning
from robustlib.evaluation.bootstrap import Estimate, paired_bootstrap
from robustlib.evaluation.measurement import Measurement
from robustlib.evaluation.results import Evaluation
from robustlib.evaluation.tables import Table
from robustlib.evaluation.talkers import by_talker, jackknife
from robustlib.recognizer.methods import Method
from robustlib.recognizer.recognizer import Recognizer

# One of each family. The variants that choose among environments have nothing to choose from here.
USUAL_METHODS = (
    *("sdcn", "bsdcn", "fcdcn", "pdcn", "dcca", "bwca", "pof", "splice"),
    *("heq-ma", "mllr", "pmc", "cdcn", "vts"),
)
BASELINE, CLEAN = "no method", "clean channel"
_FEWEST_FOR_A_VERDICT = 8  # recordings; the bootstrap of fewer is much too sure of itself
_FEWEST_TALKERS = 4  # for an interval over talkers, as in the book's experiments


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Table):
    """A table of methods, best first. Its ``frame`` has ``wer``, ``gain``, ``low``, ``high`` and ``verdict``.

    Attributes
    ----------
    evaluations : mapping of label to Evaluation
    not_tried : mapping of label to str
        Why each remaining method could not be used with this recogniser or these recordings.
    """

    evaluations: Mapping[str, Evaluation] = field(default_factory=dict)
    not_tried: Mapping[str, str] = field(default_factory=dict)


def compare(
    recognizer: Recognizer,
    speech: Corpus | StereoCorpus,
    *,
    clean: Corpus | None = None,
    noise: Utterance | None = None,
    methods: Iterable[str] | Mapping[str, str | Method] = USUAL_METHODS,
    together: bool = False,
) -> Comparison:
    """Try each method on transcribed recordings, never testing it on what it was fitted to.

    The recordings are split in two, by talker if there are several. Each half is recognised with the
    method fitted to the other, so every word counts once. A method's gain is the baseline's error rate
    minus its own, and it "helps" or "hurts" if the gain's paired 95% interval excludes zero. The
    interval is over talkers if four or more are named, and otherwise over recordings.

    Parameters
    ----------
    recognizer : Recognizer
        To choose what can be said, give ``recognizer.one_of([...])`` or ``recognizer.any_of([...])``.
    speech : Corpus or StereoCorpus
        From the new environment, with transcripts. Stereo pairs allow the most methods.
    clean : Corpus, optional
        Unpaired clean speech, for when there are no pairs.
    noise : Utterance, optional
        The noise alone, for PMC. Otherwise it takes the first 0.15 s of each recording.
    methods : iterable of str, or mapping of label to name or method
        Lower-case names, or your own objects. One that has ``fit(speech, recognizer)`` is fitted to each
        half of `speech`.
    together : bool
        Whether a talker's recordings share their estimates, as in `Recognizer.recognize_all`.
    """
    stereo: tuple[StereoCorpus, ...] = ()
    if isinstance(speech, StereoCorpus):
        clean, noisy = _respelled(speech.clean, recognizer), _respelled(speech.noisy, recognizer)
        stereo = (StereoCorpus(clean, noisy, speech.name),)
    else:
        noisy = _respelled(speech, recognizer)
    _check(noisy, recognizer)
    recordings, halves = Recordings({"noisy": noisy}, clean, stereo, noise), _halves(noisy)
    recognizer = recordings.suitable(recognizer)
    methods = [methods] if isinstance(methods, str) else methods
    chosen = dict(methods) if isinstance(methods, Mapping) else {name.upper(): name for name in methods}
    needs = {label: _needs(method) for label, method in chosen.items()}
    evaluations, not_tried = {BASELINE: _evaluate(recognizer, noisy, together)}, {}
    for label, method in chosen.items():
        try:
            evaluations[label] = Evaluation.pooled(
                [_evaluate(_fitted(method, recognizer, recordings, half), half, together) for half in halves]
            )
        except RobustlibError as error:
            not_tried[label] = str(error)
    if stereo and clean:
        evaluations[CLEAN] = _evaluate(recognizer, clean, together)
    talkers = {u.id: u.speaker for u in noisy if u.speaker}
    enough = len({u.speaker for u in noisy if u.speaker and u.words}) >= _FEWEST_TALKERS
    return _table(evaluations, needs, not_tried, talkers if enough else {})


def _respelled(corpus: Corpus, recognizer: Recognizer) -> Corpus:
    return corpus.map(lambda u: replace(u, words=split_compounds(u.words, recognizer.lexicon)))


def _check(noisy: Corpus, recognizer: Recognizer) -> None:
    if len(noisy) < 2 or not any(utterance.words for utterance in noisy):
        raise RobustlibError("comparing methods takes at least two recordings, with their transcripts")
    if unknown := sorted({word for u in noisy for word in u.words if word not in recognizer.lexicon}):
        message = f"the recogniser does not know these words, so each is an error: {' '.join(unknown)}"
        warnings.warn(message, RobustlibWarning, stacklevel=3)


def _halves(corpus: Corpus) -> Sequence[Corpus]:
    talkers = corpus.speakers
    if len(talkers) < 2:
        return corpus[::2], corpus[1::2]
    first = talkers[::2]
    return corpus.where(lambda u: u.speaker in first), corpus.where(lambda u: u.speaker not in first)


def _needs(method: str | Method) -> str:
    if not isinstance(method, str):
        return "–"
    entry = find_method(method)
    return NEEDS["nothing" if entry.ready and entry.data == "clean" else entry.data]


def _fitted(method: str | Method, recognizer: Recognizer, recordings: Recordings, test: Corpus) -> Recognizer:
    """The recogniser with a method that was fitted to all the recordings but `test`."""
    held_out = {id_key(utterance.id) for utterance in test}
    rest = recordings.where(lambda utterance: id_key(utterance.id) not in held_out)
    if isinstance(method, str):
        entry = find_method(method)
        if entry.ready and entry.data in ("nothing", "clean"):
            method = entry.create(**entry.careful)
        else:
            method = _with_known_words(rest, recognizer, entry.data).fit(method, recognizer)
    elif hasattr(method, "fit"):
        method = method.fit(rest.stereo[0] if rest.stereo else rest.noisy["noisy"], recognizer)
    return recognizer.using(method)


def _with_known_words(recordings: Recordings, recognizer: Recognizer, data: str) -> Recordings:
    """Methods that align a transcript can learn only from sentences that the lexicon spells."""
    if data not in ("transcribed", "prototypes", "noise"):
        return recordings
    return recordings.where(lambda utterance: all(word in recognizer.lexicon for word in utterance.words))


def _evaluate(recognizer: Recognizer, corpus: Corpus, together: bool) -> Evaluation:
    evaluation = recognizer.evaluate(corpus, together=True) if together else evaluate(recognizer, corpus)
    assert isinstance(evaluation, Evaluation)
    return evaluation


def _gain(before: Evaluation, after: Evaluation, talkers: Mapping[str, str]) -> Estimate:
    if not talkers:
        return paired_bootstrap([before, after], operator.sub)
    return jackknife([by_talker(Measurement.of(each), talkers) for each in (before, after)], operator.sub)


def _verdict(gain: Estimate, n_recordings: int) -> str:
    if n_recordings < _FEWEST_FOR_A_VERDICT or gain.low <= 0 <= gain.high:
        return "unclear"
    return "helps" if gain.low > 0 else "hurts"


def _table(
    evaluations: dict[str, Evaluation],
    needs: dict[str, str],
    not_tried: dict[str, str],
    talkers: dict[str, str],
) -> Comparison:
    import pandas as pd

    baseline = evaluations[BASELINE]
    ranked = sorted(needs.keys() & evaluations.keys(), key=lambda label: (evaluations[label].errors, label))
    rows: dict[str, dict[str, Any]] = {}
    cells = []
    for label in [BASELINE, *ranked, *evaluations.keys() & {CLEAN}]:
        wer = evaluations[label].error_rate
        gain = _gain(baseline, evaluations[label], talkers)
        verdict = _verdict(gain, len(baseline.ids)) if label in needs else ""
        rows[label] = {"wer": wer, "gain": gain.value, "low": gain.low, "high": gain.high, "verdict": verdict}
        cells.append(
            [label, needs.get(label, ""), f"{wer:.1f}", "" if label == BASELINE else str(gain), verdict]
        )
    caption = (
        f"Word errors in {len(baseline.ids)} recordings ({baseline.words} words). Each half is recognised "
        f"with the method fitted to the other. Intervals are over {'talkers' if talkers else 'recordings'}."
    )
    headings = [("", ["method", "needs", "errors (%)", "gain [95% interval]", "verdict"])]
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")
    return Comparison(caption, headings, cells, frame, baseline.synthetic, evaluations, not_tried)
