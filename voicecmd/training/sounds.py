"""Many recordings, decoded once into one file that is mapped into memory."""

import hashlib
from collections.abc import Sequence
from concurrent.futures import Executor
from pathlib import Path

import numpy as np
from tqdm import tqdm

from ..audio.convert import Samples
from ..audio.recordings import read_file
from ..files import replacing


class Sounds:
    def __init__(self, paths: Sequence[Path], cache: Path, pool: Executor) -> None:
        """Decode `paths` into the folder `cache`, unless it holds these very files already."""
        stamps = "".join(f"{path.resolve()} {path.stat().st_size} {path.stat().st_mtime_ns}\n" for path in paths)
        self.fingerprint = hashlib.sha256(stamps.encode(errors="replace")).hexdigest()[:16]
        samples, index = (cache / f"sounds-{self.fingerprint}.{suffix}" for suffix in ("pcm", "npy"))
        if not (index.exists() and samples.exists()):
            _decode(paths, samples, index, pool)
        self._ends = np.load(index)
        self._samples = np.asarray(np.memmap(samples, np.int16, "r")) if self._ends[-1] else np.zeros(0, np.int16)

    def __len__(self) -> int:
        return len(self._ends) - 1

    def __getitem__(self, n: int) -> Samples:
        return self._samples[self._ends[n] : self._ends[n + 1]]


def _decode(paths: Sequence[Path], samples: Path, index: Path, pool: Executor) -> None:
    ends = [0]
    with replacing(samples) as stream:
        for audio in tqdm(pool.map(read_file, paths), "decoding", len(paths), unit="clip", disable=not paths):
            stream.write(audio.tobytes())
            ends.append(ends[-1] + len(audio))
    with replacing(index) as stream:
        np.save(stream, np.array(ends, np.int64))
