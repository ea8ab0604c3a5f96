"""The test set of Speech Commands (Warden 2018): ten words, said into people's own laptops and phones."""

import functools
import hashlib
import re
import struct
from pathlib import Path

import numpy as np
import soxr

from robustlib.audio.filters import shaped_noise
from robustlib.audio.waveform import sounding_part
from robustlib.cache import cached
from robustlib.corpus import espeak
from robustlib.corpus.an4 import PcmSource
from robustlib.corpus.collection import Corpus, Dataset
from robustlib.corpus.lexicon import Lexicon
from robustlib.corpus.synthetic import TALKERS, Spoken, as_corpus
from robustlib.corpus.utterance import Utterance
from robustlib.downloads import fetch, resources
from robustlib.errors import RobustlibError

RATE = 16000
N_CLIPS = 4074
_PRONUNCIATIONS: dict = {
    "DOWN": "D AW N",
    "GO": "G OW",
    "LEFT": "L EH F T",
    "NO": "N OW",
    "OFF": "AO F",
    "ON": ["AA N", "AO N"],
    "RIGHT": "R AY T",
    "STOP": "S T AA P",
    "UP": "AH P",
    "YES": "Y EH S",
}
LEXICON = Lexicon(_PRONUNCIATIONS)

_CLIP = re.compile(r"(?P<talker>[0-9a-f]{8})_nohash_(?P<take>\d+)\.wav")
# Bytes 8 to 44 of a WAV file that holds one second of 16-bit samples on one channel.
_USUAL_HEADER = b"WAVEfmt " + struct.pack("<IHHIIHH4sI", 16, 1, 1, RATE, 2 * RATE, 2, 16, b"data", 2 * RATE)


def load_speech_commands() -> Dataset:
    """The clips of the ten commands. A quarter of the talkers are for testing, and an eighth for development.

    Raises
    ------
    robustlib.downloads.Unavailable
        If they are not on this machine and cannot be downloaded.
    """
    return _read(fetch(resources()["speech_commands"]).absolute())


@functools.cache
def _read(root: Path) -> Dataset:
    found = [(_CLIP.fullmatch(path.name), path.parent.name.upper(), path) for path in root.rglob("*.wav")]
    # In no order of word, so that a slice is a fair sample and an incremental method hears all the words.
    named = sorted(
        (name["talker"], _shuffled(word + name[0]), int(name["take"]), word, path)
        for name, word, path in found
        if name and word in LEXICON
    )
    if len(named) != N_CLIPS:
        raise RobustlibError(
            f"{root} holds {len(named)} clips of the ten commands, and the test set of Speech Commands v0.02 "
            f"has {N_CLIPS}: restore it, or delete it to have it downloaded again"
        )
    clips = Corpus(_open(path, talker, word, take) for talker, _, take, word, path in named)
    test, dev = set(clips.speakers[::4]), set(clips.speakers[1::8])  # their names are hashes
    return Dataset(
        name="speech_commands",
        train=clips.where(lambda u: u.speaker not in test and u.speaker not in dev),
        dev=clips.where(lambda u: u.speaker in dev),
        test=clips.where(lambda u: u.speaker in test),
        lexicon=LEXICON,
    )


def _shuffled(name: str) -> bytes:
    return hashlib.sha256(name.encode()).digest()


def _open(path: Path, talker: str, word: str, take: int) -> Utterance:
    """A clip without the digital silence that pads it to a second."""
    content, id = path.read_bytes(), f"{talker}-{word.lower()}-{take}"
    if content[8:44] != _USUAL_HEADER or len(content) != 44 + 2 * RATE:
        return Utterance.from_file(path, id=id, words=word, speaker=talker)
    clip = Utterance(id, PcmSource(path, RATE, hashlib.sha256(content).hexdigest()), (word,), talker)
    pcm = np.frombuffer(content, "<i2", offset=44)
    is_padded = (pcm[:32] == pcm[0]).all() or (pcm[-32:] == pcm[-1]).all()  # most clips need no closer look
    return clip.excerpt(*sounding_part(pcm / np.float32(32768), RATE)) if is_padded else clip


@functools.cache
def load_synthetic_commands() -> Dataset:
    """The stand-in: the synthetic corpus's voices, each with a microphone and a noise of its own."""
    train, dev, test = (as_corpus(_record(part)) for part in TALKERS)
    return Dataset(name="synthetic_commands", train=train, dev=dev, test=test, lexicon=LEXICON)


@cached
def _record(part: str) -> list[Spoken]:
    rng = np.random.default_rng([1, list(TALKERS).index(part)])
    talkers, n_clips = TALKERS[part].split(), 2 * len(LEXICON)
    lines = [
        espeak.Line(
            word.lower(), f"en-us+{talker}", int(rng.integers(130, 180)), int(rng.integers(35, 65)), 0
        )
        for talker in talkers
        for word in map(str, rng.permutation(2 * LEXICON.words))
    ]
    said = zip(lines, espeak.speak(lines), strict=True)
    spoken: list[Spoken] = []
    for talker in talkers:
        tilt, snr, slope = rng.uniform(-0.7, 0.7), rng.uniform(10, 50), rng.uniform(5, 30)
        noise = shaped_noise({100: 0, 8000: -slope}, seconds=5, rate=RATE, seed=int(rng.integers(2**31)))
        for _ in range(n_clips):
            line, speech = next(said)
            word = soxr.resample(np.trim_zeros(speech), espeak.RATE, RATE)[: RATE - 3200]
            word = np.convolve(word, [1, tilt], mode="same")
            first, start = rng.integers(1600, RATE - len(word) - 1599), rng.integers(len(noise) - RATE)
            clip = 10 ** (-snr / 20) * noise[start : start + RATE]
            clip[first : first + len(word)] += word / word.std()
            pcm = np.round(32767 * np.clip(0.05 * clip, -1, 1)).astype(np.int16)
            spoken.append((talker.lower(), (line.text.upper(),), pcm))
    return spoken
