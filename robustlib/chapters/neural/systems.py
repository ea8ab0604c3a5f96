"""The networks as recognisers of a few words, and the book's mappings as filters in front of them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import scipy.signal

from robustlib.chapters.neural import networks
from robustlib.chapters.neural.ctc import ctc_score
from robustlib.corpus.collection import Corpus
from robustlib.corpus.utterance import ArraySource, Utterance
from robustlib.evaluation.results import Evaluation
from robustlib.recognizer.recognizer import Recognizer


@dataclass(frozen=True)
class _Network:
    words: tuple[str, ...]

    def run(self, clips: Corpus) -> tuple[np.ndarray, float]:
        """Each word's log probability, shape (clips, words), and the processor seconds that it took."""
        raise NotImplementedError

    def evaluate(self, corpus: Corpus) -> Evaluation:
        """Answer each clip with the likeliest of `words`."""
        heard = [self.words[best] for best in self.run(corpus)[0].argmax(axis=1)]
        return Evaluation(
            [c.id for c in corpus], [c.words for c in corpus], heard, synthetic=corpus.synthetic
        )


@dataclass(frozen=True)
class Wav2Vec2(_Network):
    """wav2vec2, made to choose among `words`."""

    def run(self, clips: Corpus) -> tuple[np.ndarray, float]:
        letters, seconds = networks.wav2vec2_letters(clips)
        spellings = ([networks.LETTERS.index(letter) for letter in f"{word}|"] for word in self.words)
        return np.column_stack([ctc_score(letters, each) for each in spellings]), seconds


@dataclass(frozen=True)
class Whisper(_Network):
    """Whisper, made to choose among `words`. It hears each clip padded to `window` seconds."""

    window: int = 4

    def run(self, clips: Corpus) -> tuple[np.ndarray, float]:
        return networks.whisper_words(clips, self.words, self.window)


def filtered(clip: Utterance, recognizer: Recognizer, usual: np.ndarray) -> Utterance:
    """The clip, through a changing filter that gives it the cepstra which a recogniser's methods estimate.

    `usual`, shape (n_cepstra,), is the mean of clean speech. It takes the place of the one that CMN removed.
    """
    front_end = recognizer.front_end
    gains = front_end.to_decibels(recognizer.cepstra(clip) + usual - front_end.cepstra(clip))
    framing = {"nperseg": front_end.n_fft, "noverlap": front_end.n_fft - front_end.step_samples}
    hertz, times, spectra = scipy.signal.stft(clip.samples, clip.rate, **framing)
    frames = np.round((times - front_end.window / 2) / front_end.step).astype(int).clip(0, len(gains) - 1)
    by_bin = np.column_stack([np.interp(hertz, front_end.band_centers, gains[t]) for t in frames])
    _, sound = scipy.signal.istft(spectra * 10 ** (by_bin / 20), clip.rate, **framing)
    sound = sound[: clip.source.n_samples]
    sound *= np.abs(clip.samples).max() / np.abs(sound).max()  # Whisper would notice a change of gain
    return replace(clip, source=ArraySource(sound.astype(np.float32), clip.rate))
