"""Mark test speech, so that it is never mixed with a stretch of noise that training has heard."""

from dataclasses import dataclass, replace

from robustlib.corpus.collection import Corpus
from robustlib.corpus.utterance import ExcerptSource, Utterance, WrappedSource


@dataclass(frozen=True, eq=False)
class HeldOutSource(WrappedSource):
    """The waveform of a test utterance."""

    held_out = True


def hold_out(corpus: Corpus) -> Corpus:
    """The same speech, marked as a test set. `robustlib.load_corpus` does this to every ``.test``."""
    return corpus.map(lambda u: u if is_held_out(u) else replace(u, source=HeldOutSource(u.source)))


def put_back(corpus: Corpus) -> Corpus:
    """The same speech without the mark, for training on talkers who are tested in another fold."""
    return corpus.map(
        lambda u: replace(u, source=u.source.whole) if isinstance(u.source, HeldOutSource) else u
    )


def is_held_out(utterance: Utterance) -> bool:
    """Whether an utterance, or the one that it was degraded or cut from, belongs to a test set."""
    source = utterance.source
    while isinstance(source, ExcerptSource):
        source = source.whole
    return getattr(source, "held_out", False)
