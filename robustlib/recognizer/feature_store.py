"""Hold a training set's features for the many passes that training makes over them."""

from __future__ import annotations

import io
import tempfile
import weakref
from collections.abc import Iterable, Iterator

import numpy as np

MEMORY_BUDGET = 8 * 2**20  # bytes. More would save little: the system keeps a busy file in its own cache


class FeatureStore:
    """A list of (frames, dimensions) arrays in single precision. Beyond a budget they wait on disk."""

    def __init__(self, arrays: Iterable[np.ndarray], *, budget: int = MEMORY_BUDGET) -> None:
        self._items: list[np.ndarray | tuple[int, tuple[int, ...]]] = []
        self._file: io.BufferedRandom | None = None
        self.lengths: list[int] = []
        self._budget = budget
        for array in arrays:
            self.append(array)

    def append(self, array: np.ndarray) -> None:
        """Keep a copy of one more array."""
        array = array.astype(np.float32, order="C")
        self.lengths.append(len(array))
        self._budget -= array.nbytes
        self._items.append(array if self._budget >= 0 else self._write(array))

    def __len__(self) -> int:
        return len(self._items)

    def __getitem__(self, index: int) -> np.ndarray:
        item = self._items[index]
        if isinstance(item, np.ndarray):
            return item
        assert self._file is not None
        position, shape = item
        array = np.empty(shape, np.float32)
        self._file.seek(position)
        self._file.readinto(array.data)
        return array

    def __iter__(self) -> Iterator[np.ndarray]:
        return (self[index] for index in range(len(self)))

    def _write(self, array: np.ndarray) -> tuple[int, tuple[int, ...]]:
        if self._file is None:
            self._file = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the store)
            weakref.finalize(self, self._file.close)
        position = self._file.seek(0, io.SEEK_END)
        self._file.write(array.data)
        return position, array.shape
