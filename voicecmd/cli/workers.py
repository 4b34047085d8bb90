"""Works on several recordings at once. Threads will do: the core and the decoders run without Python's lock."""

import queue
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from ..audio.convert import Samples
from ..host import usable_cores

Job = TypeVar("Job")
Found = TypeVar("Found")
_MOST_THREADS = 8  # beyond which they only wait for Python's lock
_AHEAD = 16  # jobs for each thread, so that one long recording does not leave the other threads idle


def cores() -> int:
    return min(usable_cores(), _MOST_THREADS)


class Workers:
    """A context manager. On leaving, the work that is under way is dropped at its next block of audio."""

    def __init__(self, threads: int) -> None:
        self._tasks: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._threads = [threading.Thread(target=self._serve, daemon=True) for _ in range(threads * (threads > 1))]
        self._stopped = False

    def __enter__(self) -> "Workers":
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped = True
        for _thread in self._threads:
            self._tasks.put(None)
        for thread in self._threads:
            thread.join()

    def until_stopped(self, blocks: Iterable[Samples]) -> Iterator[Samples]:
        for block in blocks:
            if self._stopped:
                return
            yield block

    def in_order(self, work: Callable[[Job], Iterator[Found]], jobs: Sequence[Job]) -> Iterator[Iterator[Found]]:
        """What `map(work, jobs)` would give, each thing as soon as it is found, and each exception in its place."""
        started: deque[Iterator[Found]] = deque()
        for job in jobs:
            started.append(self._start(work(job)) if self._threads else work(job))
            if len(started) > _AHEAD * len(self._threads):
                yield started.popleft()
        yield from started

    def _start(self, findings: Iterator[Found]) -> Iterator[Found]:
        handed: queue.SimpleQueue[tuple[Found] | BaseException | None] = queue.SimpleQueue()

        def produce() -> None:
            try:
                for found in findings:
                    handed.put((found,))
                handed.put(None)
            except BaseException as problem:
                handed.put(problem)

        def consume() -> Iterator[Found]:
            while (item := handed.get()) is not None:
                if isinstance(item, BaseException):
                    raise item
                yield item[0]

        self._tasks.put(produce)
        return consume()

    def _serve(self) -> None:
        while (task := self._tasks.get()) and not self._stopped:
            task()
