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
    fetch(resources()[name])  # the file must be here and sound, even if the cache holds its samples
    return _decode(name, resources()[name].checksums[""])


@cached
def _decode(name: str, checksum: str) -> np.ndarray:
    """`checksum` is for the cache's key: the file's path would differ from one machine to the next."""
    with soundfile.SoundFile(fetch(resources()[name])) as file:
        samples = file.read(SECONDS * file.samplerate, dtype="float32", always_2d=True)[:, 0]
        return soxr.resample(samples, file.samplerate, RATE) if file.samplerate != RATE else samples.copy()
