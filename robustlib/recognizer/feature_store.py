"""Hold a training set's features for the many passes that training makes over them."""

from __future__ import annotations

import tempfile
import weakref
from collections.abc import Iterable, Iterator
from typing import IO

import numpy as np

MEMORY_BUDGET = 256 * 2**20  # bytes: about four hours of speech


class FeatureStore:
    """A list of (frames, dimensions) arrays in single precision. Beyond a budget they wait on disk."""

    def __init__(self, arrays: Iterable[np.ndarray], *, budget: int = MEMORY_BUDGET) -> None:
        self._items: list[np.ndarray | int] = []
        self._file: IO[bytes] | None = None
        self.lengths: list[int] = []
        for array in arrays:
            array = array.astype(np.float32)
            self.lengths.append(len(array))
            budget -= array.nbytes
            self._items.append(array if budget >= 0 else self._write(array))

    def __len__(self) -> int:
        return len(self._items)

    def __getitem__(self, index: int) -> np.ndarray:
        item = self._items[index]
        if isinstance(item, np.ndarray):
            return item
        assert self._file is not None
        self._file.seek(item)
        return np.load(self._file, allow_pickle=False)

    def __iter__(self) -> Iterator[np.ndarray]:
        return (self[index] for index in range(len(self)))

    def _write(self, array: np.ndarray) -> int:
        if self._file is None:
            self._file = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the store)
            weakref.finalize(self, self._file.close)
        position = self._file.tell()
        np.save(self._file, array)
        return position
