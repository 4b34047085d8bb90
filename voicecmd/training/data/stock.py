"""Rows of examples, each made once and kept in the work folder, since making one costs more than learning from it."""

import multiprocessing
import os
import signal
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

_BLOCK = 4  # rows that another process makes at a time
_HEAD_START = 48  # rows

Records = NDArray[Any]


def chosen_rows(drawn: int, count: int, uses: int, rng: Generator) -> list[int]:
    """The numbers of the `count` rows that follow `drawn` others. One in `uses` is new.

    The others are more often recent ones, or the first rows would serve far more often than the last.
    """
    old, known = rows_needed(drawn, uses), rows_needed(drawn + count, uses)
    return [*range(old, known), *(old * np.sqrt(rng.random(count - (known - old)))).astype(int).tolist()]


def rows_needed(drawn: int, uses: int) -> int:
    return _HEAD_START + drawn // uses


class Stock:
    """Each file of `layouts` has one record of its type for each row, and `make` gives a row's record for each file.

    A record is followed by its checksum, so that a row which is absent or was cut short is made again.
    """

    def __init__(self, layouts: Mapping[Path, np.dtype[Any]], make: Callable[[int], Sequence[Records]]) -> None:
        self._layouts, self._make = layouts, make
        self._checked: set[int] = set()
        self.ordered: list[Future[None]] = []  # each block that other processes are making
        for path in layouts:
            path.touch()

    def read(self, numbers: Sequence[int]) -> list[Records]:
        for n in set(numbers) - self._checked:
            if n // _BLOCK < len(self.ordered):
                self.ordered[n // _BLOCK].result()
            else:
                self.provide(n)
            self._checked.add(n)
        found = [np.empty(len(numbers), layout) for layout in self._layouts.values()]
        for path, records in zip(self._layouts, found, strict=True):
            with path.open("rb", buffering=0) as file:
                for n, record in zip(numbers, records.view(np.uint8).reshape(len(numbers), -1), strict=True):
                    file.seek(n * (len(record) + 4))
                    file.readinto(record.data)
        return found

    def provide(self, n: int) -> None:
        if all(_holds(path, layout.itemsize, n) for path, layout in self._layouts.items()):
            return
        for path, record in zip(self._layouts, self._make(n), strict=True):
            with path.open("r+b") as file:
                file.seek(n * (record.nbytes + 4))
                file.write(_with_checksum(record.tobytes()))

    def delete(self) -> None:
        for path in self._layouts:
            path.unlink()


def _with_checksum(record: bytes) -> bytes:
    return record + zlib.crc32(record).to_bytes(4, "little")


def _holds(path: Path, size: int, n: int) -> bool:
    with path.open("rb") as file:
        file.seek(n * (size + 4))
        stored = file.read(size + 4)
    return len(stored) > size and stored == _with_checksum(stored[:size])


_inherited: list[Stock] = []


def _inherit(stocks: Sequence[Stock]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.nice(10)  # the process that feeds the GPU goes first
    _inherited[:] = stocks


def _provide_block(stock: int, block: int) -> None:
    for n in range(block * _BLOCK, (block + 1) * _BLOCK):
        _inherited[stock].provide(n)


@contextmanager
def filling(stocks: Sequence[Stock], rows: int, processes: int) -> Iterator[None]:
    """Meanwhile, other processes make the first `rows` of each stock. Threads would wait for Python's lock."""
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("fork"), _inherit, (stocks,))
    try:
        for block in range(-(-rows // _BLOCK)):
            for n, stock in enumerate(stocks):
                stock.ordered.append(pool.submit(_provide_block, n, block))
        yield
    finally:
        pool.shutdown(cancel_futures=True)
        for stock in stocks:
            stock.ordered.clear()
