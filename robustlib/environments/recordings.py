"""Read the catalogue's recorded noises and measured impulse responses."""

import numpy as np
import soundfile
import soxr

from robustlib.cache import cached
from robustlib.downloads import fetch, resources

RATE = 16000
SECONDS = 40  # of each noise: longer recordings are cut


def read_recording(name: str) -> np.ndarray:
    """The first channel of a file of `robustlib.downloads.resources`, at `RATE`.

    Raises
    ------
    robustlib.downloads.Unavailable
        If it is not on this machine and cannot be downloaded.
    """
    return _decode(str(fetch(resources()[name])))


@cached  # by path, since `fetch` has checked the content
def _decode(path: str) -> np.ndarray:
    with soundfile.SoundFile(path) as file:
        samples = file.read(SECONDS * file.samplerate, dtype="float32", always_2d=True)[:, 0]
        return soxr.resample(samples, file.samplerate, RATE) if file.samplerate != RATE else samples.copy()
