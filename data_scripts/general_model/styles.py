"""Make the training speech sound as users' recordings do: other voices, rooms, microphones and lengths."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import soxr

import robustlib as rl
from general_model.speech import N_STATES, Labelled
from robustlib.audio.degrade import convolve, stretch_of
from robustlib.environments.catalogue import PROTOTYPES, RECIPES
from robustlib.environments.channels import load_channel
from robustlib.environments.noises import load_noise

RATE, STEP = 16000, 160  # samples in a second, and in a frame of the labels
QUIET = 25.0  # dB: the SNR from which a piece counts as clean speech
_ROOMS = ("small_room", "small_room", "medium_room", "medium_room", "echoing_room", "seminar_room")


class Piece(NamedTuple):
    """A few words as one recording: cepstra (frames, n_cepstra), labels (frames,) and the SNR in dB."""

    cepstra: np.ndarray
    states: np.ndarray
    snr: float


class Studio:
    """Records speech in random styles. The book's unseen environments stay unseen.

    Parameters
    ----------
    backgrounds : Corpus
        Recordings of noise alone.
    pauses : list of ndarray
        What real microphones picked up between words.
    """

    def __init__(self, backgrounds: rl.Corpus, pauses: list[np.ndarray], *, seed: int) -> None:
        channels, noises, _ = zip(*(RECIPES[name] for name in PROTOTYPES[1:]), strict=True)
        microphones = {part for channel in channels for part in channel.split("+")} - {*_ROOMS}
        self.microphones = [load_channel(name)[0] for name in sorted(microphones)]
        self.rooms = [load_channel(name)[0] for name in _ROOMS]
        halves = [np.array_split(load_noise(name)[0], 2)[0] for name in sorted({*noises})]
        self.noises = [halves, [u.samples for u in backgrounds], pauses]
        self.rng = np.random.default_rng(seed)

    def pieces(self, speech: Labelled, front_end: rl.FrontEnd, tempo: tuple[float, float]) -> Iterator[Piece]:
        """One recording in one style, cut into runs of words. `tempo` bounds the speaking rate's factor."""
        samples, states, spans = self._respaced(speech)
        if not len(spans):
            return
        speed, snr = np.exp(self.rng.uniform(-0.15, 0.15)), self.rng.uniform(3, 48)
        samples = soxr.resample(samples, RATE * speed, RATE, "MQ")
        if self._chance(0.35):
            echo = self.rng.uniform(0.2, 1)
            samples = (1 - echo) * samples + echo * convolve(samples, self._pick(self.rooms))
        if self._chance(0.35):
            samples = convolve(samples, self._pick(self.microphones))
        samples = samples + float(samples.std() * 10 ** (-snr / 20)) * self._noise(len(samples))
        if self._chance(0.1):
            samples = np.clip(samples, *np.abs(samples).max() * self.rng.uniform(0.2, 0.8) * np.r_[-1, 1])
        step = int(STEP * self.rng.uniform(*tempo) / speed)  # a shorter step makes slower speech
        cepstra = self._cepstra(samples, replace(front_end, step=step / RATE))
        half = front_end.window_samples / 2
        was = np.round(((np.arange(len(cepstra)) * step + half) * speed - half) / STEP).astype(int)
        for first, end in np.searchsorted(was, spans):
            if end - first >= 12:
                yield Piece(cepstra[first:end], states.take(was[first:end], mode="clip"), snr)

    def nobody(self, front_end: rl.FrontEnd) -> Piece:
        """A recording of noise alone."""
        cepstra = self._cepstra(self._noise(int(RATE * self.rng.uniform(0.5, 2))), front_end)
        return Piece(cepstra, _pause(len(cepstra)), 0.0)

    def _respaced(self, speech: Labelled) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Cut out runs of words, pad or trim their ends, and join them up. Also returns each run's frames."""
        samples, words = speech.utterance.samples, speech.words
        samples, lead = samples - samples.mean(), 125  # a label belongs to the middle of its frame
        sounds, states, spans, at = [], [], [], 0
        for i, j in self._runs(words):
            first = words[i - 1][1] if i else 0
            end = words[j][0] if j < len(words) else len(speech.states)
            before, after = self.rng.integers(0, 35, 2) * self._chance(0.5)
            kept = [0, before + end - first + after]
            if self._chance(0.35):  # trimmed to the words, or even into them
                reach = 12 if self._chance(0.2) else 3
                margins = self.rng.integers(-reach, 6, 2)
                kept = np.clip(
                    before - first + np.r_[words[i][0], words[j - 1][1]] + [-1, 1] * margins, *kept
                )
            sound = samples[first * STEP + lead : end * STEP + lead]
            sounds.append(np.pad(_faded(sound), (before * STEP, after * STEP)))
            states += [_pause(before), speech.states[first:end], _pause(after)]
            spans.append(at + np.array(kept))
            at += before + end - first + after
        joined = np.concatenate([np.zeros(lead, np.float32), *sounds, samples[-STEP:]])
        return joined, np.concatenate([*states, _pause(1)]), np.reshape(spans, (-1, 2))

    def _runs(self, words: list[tuple[int, int, bool]]) -> Iterator[tuple[int, int]]:
        i = 0
        while i < len(words):
            j, wanted = i, self.rng.choice([1, 2, 4, 30], p=[0.5, 0.2, 0.15, 0.15])
            while j < len(words) and words[j][2] and (j - i < wanted or words[j - 1][1] - words[i][0] < 22):
                j += 1
            if j > i:
                yield i, j
            i = max(j, i + 1)

    def _noise(self, n_samples: int) -> np.ndarray:
        """Noise of unit power: a recording or a hiss, sometimes with knocks and clicks."""
        if self._chance(0.2):
            noise = np.cumsum(self.rng.standard_normal(n_samples))
            noise = noise - np.roll(noise, self.rng.integers(1, 40))
            noise[:40] = noise[40:80]
        else:
            loop = self._pick(self._pick(self.noises))
            start = int(self.rng.integers(len(loop)))
            noise = stretch_of(np.r_[loop, loop[::-1]], start=start, n_samples=n_samples)
        noise = (noise - noise.mean()) / (noise.std() + 1e-9)
        for _ in range(self.rng.poisson(n_samples / RATE) * self._chance(0.3)):
            rest = noise[self.rng.integers(n_samples) :][:2000]
            decay = np.exp(-np.arange(len(rest)) / self.rng.uniform(20, 300))
            rest += 10 ** self.rng.uniform(0.3, 1.6) * decay * self.rng.standard_normal(len(rest))
        return noise.astype(np.float32)

    def _cepstra(self, samples: np.ndarray, front_end: rl.FrontEnd) -> np.ndarray:
        bands = front_end.log_mel(samples)
        if self._chance(0.15):  # a noise suppressor deepens whatever is near the floor
            floor = np.percentile(bands, 20, axis=0) + self.rng.uniform(0, 2)
            bands -= self.rng.uniform(1, 4) / (1 + np.exp(np.minimum(bands - floor, 30)))
        for edge in (bands[:, :5], bands[:, :-8:-1]):  # a small microphone lacks the lowest or highest bands
            if self._chance(0.15):
                edge -= np.linspace(self.rng.uniform(1, 5), 0, edge.shape[1])
        return (bands @ front_end.dct.T).astype(np.float32)

    def _chance(self, probability: float) -> bool:
        return bool(self.rng.random() < probability)

    def _pick(self, items: list) -> np.ndarray:
        return items[self.rng.integers(len(items))]


def pauses_of(recordings: list[Labelled]) -> list[np.ndarray]:
    """What comes before the first word, where that is long enough to serve as noise."""
    leads = [each.utterance.samples[: max(each.words[0][0] - 8, 0) * STEP] for each in recordings]
    return [lead for lead in leads if len(lead) > RATE / 5 and lead.std() > 3e-5]


def _pause(n_frames: int) -> np.ndarray:
    """Labels for silence, whose states come first in the table."""
    return (np.arange(n_frames) * N_STATES // max(n_frames, 1)).astype(np.int32)


def _faded(sound: np.ndarray) -> np.ndarray:
    """A cut in running speech would be a click."""
    distance = np.minimum(np.arange(len(sound)), np.arange(len(sound))[::-1])
    return sound * np.minimum(distance / 120, 1).astype(np.float32)
