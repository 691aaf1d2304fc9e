"""A list that lives in a temporary file once it is long."""

import os
import pickle
from collections.abc import Iterator
from itertools import chain
from typing import IO, Generic, TypeVar

_BATCH = 1000

T = TypeVar("T")


class Spool(Generic[T]):
    """Add all, and then read. Several readers may be at different places."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._offsets: list[int] = []  # of each batch in the file
        self._newest: list[T] = []

    def append(self, item: T) -> None:
        self._newest.append(item)
        if len(self._newest) == _BATCH:
            self._offsets.append(self._file.seek(0, os.SEEK_END))
            pickle.dump(self._newest, self._file)
            self._newest = []

    def __len__(self) -> int:
        return len(self._offsets) * _BATCH + len(self._newest)

    def __iter__(self) -> Iterator[T]:
        stored = map(self._batch, self._offsets)
        return chain(chain.from_iterable(stored), self._newest)

    def __reversed__(self) -> Iterator[T]:
        yield from reversed(self._newest)
        for offset in reversed(self._offsets):
            yield from reversed(self._batch(offset))

    def _batch(self, offset: int) -> list[T]:
        self._file.seek(offset)
        batch: list[T] = pickle.load(self._file)
        return batch
