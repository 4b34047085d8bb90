"""Many recordings, decoded once into one file that is mapped into memory."""

import hashlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

import numpy as np
from tqdm import tqdm

from ...audio.convert import RATE, Samples
from ...audio.recordings import read_file
from ...errors import AudioError
from ...files.atomic import replacing

_AHEAD = 64

Span = tuple[float, float] | None
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def in_order(pool: Executor, work: Callable[[Item], Outcome], items: Iterable[Item]) -> Iterator[Outcome]:
    """Like Executor.map, which would hold every outcome until a slow disk has taken it."""
    waiting: deque[Future[Outcome]] = deque()
    for item in items:
        waiting.append(pool.submit(work, item))
        if len(waiting) > _AHEAD:
            yield waiting.popleft().result()
    while waiting:
        yield waiting.popleft().result()


class Sounds:
    def __init__(self, paths: Sequence[Path], cache: Path, pool: Executor, spans: Sequence[Span] = ()) -> None:
        """Decode `paths` into the folder `cache`, unless it holds these very files already. A bad one is empty.

        The `fingerprint` is of the sound alone, so that a run resumes after its recordings are moved or copied.
        """
        digest = hashlib.sha256(repr(spans).encode() if any(spans) else b"")
        for path in paths:
            digest.update(
                f"{path.resolve()} {path.stat().st_size} {path.stat().st_mtime_ns}\n".encode(errors="replace")
            )
        samples, index = (cache / f"sounds-{digest.hexdigest()[:16]}.{suffix}" for suffix in ("pcm", "npz"))
        if not (index.exists() and samples.exists()):
            _decode(paths, spans or [None] * len(paths), samples, index, pool)
        with np.load(index) as stored:
            self._ends, self.fingerprint = stored["ends"], str(stored["fingerprint"])
        self._samples = np.asarray(np.memmap(samples, np.int16, "r")) if self._ends[-1] else np.zeros(0, np.int16)

    def __len__(self) -> int:
        return len(self._ends) - 1

    def __getitem__(self, n: int) -> Samples:
        return self._samples[self._ends[n] : self._ends[n + 1]]


def _decode(paths: Sequence[Path], spans: Sequence[Span], samples: Path, index: Path, pool: Executor) -> None:
    whole = lru_cache(2)(read_file)  # a recording's segments come together

    def read(path_and_span: tuple[Path, Span]) -> Samples:
        path, span = path_and_span
        try:
            return (
                whole(path)[round(span[0] * RATE) : round(span[1] * RATE) if span[1] >= 0 else None]
                if span
                else read_file(path)
            )
        except AudioError:
            return np.zeros(0, np.int16)

    ends, digest, decoded = [0], hashlib.sha256(), in_order(pool, read, zip(paths, spans, strict=True))
    with replacing(samples) as stream:
        for audio in tqdm(decoded, "decoding", len(paths), unit="clip", disable=not paths):
            stream.write(audio.tobytes())
            digest.update(hashlib.sha256(audio.tobytes()).digest())
            ends.append(ends[-1] + len(audio))
    with replacing(index) as stream:
        np.savez(stream, ends=np.array(ends, np.int64), fingerprint=digest.hexdigest()[:16])
