"""Open a corpus by its name or its folder."""

import functools
import os
from dataclasses import replace
from pathlib import Path

from robustlib.corpus.an4 import load_an4
from robustlib.corpus.collection import Dataset
from robustlib.corpus.held_out import hold_out
from robustlib.downloads import Unavailable, warn_of_stand_in
from robustlib.errors import RobustlibError


def load_corpus(name: str | os.PathLike[str] = "an4", *, fallback: bool = True) -> Dataset:
    """Open a corpus, split by talker into ``.train``, ``.dev`` and ``.test``, with its ``.lexicon``.

    Parameters
    ----------
    name : "an4", "synthetic" or the path of a folder
        AN4 is looked for under ``ROBUSTLIB_DATA``, then in the cache, and is then downloaded. The
        synthetic corpus is made on this machine, and needs the ``book`` extra. A folder holds
        audio files and their transcripts.
    fallback : bool
        If AN4 is not here and there is no network, warn and return the synthetic corpus, whose
        ``.synthetic`` is true. Otherwise raise. A failed checksum always raises.

    Examples
    --------
    >>> data = load_corpus("synthetic")
    >>> data.synthetic, set(data.train.speakers) & set(data.test.speakers)
    (True, set())
    """
    if name == "an4":
        try:
            return _with_test_marked(load_an4())
        except Unavailable as reason:
            if not fallback:
                raise
            warn_of_stand_in(reason, "synthetic speech")
            name = "synthetic"
    if name == "synthetic":
        from robustlib.corpus.synthetic import load_synthetic

        return _with_test_marked(load_synthetic())
    if not Path(name).is_dir():
        raise RobustlibError(f"there is no corpus {os.fspath(name)!r}: give 'an4', 'synthetic' or a folder")
    from robustlib.corpus.folder import load_folder

    return _with_test_marked(load_folder(name))


@functools.lru_cache(maxsize=2)  # the same objects each time, so that their digests are computed once
def _with_test_marked(dataset: Dataset) -> Dataset:
    return replace(dataset, test=hold_out(dataset.test))
