"""Lets long work say how far it has got, to whoever asked to be told."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

PATIENCE_SECONDS = 2.0  # shorter work shows nothing
_STRIDE = 256  # items between reports

Item = TypeVar("Item")
_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def report(stage: str) -> None:
    """An empty stage says that the work is over."""
    if listener := _listener.get():
        listener(stage)


def counting(stage: str, items: Sequence[Item]) -> Iterator[Item]:
    for n, item in enumerate(items):
        if not n % _STRIDE:
            report(f"{stage}, {100 * n // len(items)}%")
        yield item


@contextmanager
def working() -> Iterator[None]:
    """Around work that reports its stages, so that the last is taken off the screen before any other message."""
    try:
        yield
    finally:
        report("")


@contextmanager
def on_terminal() -> Iterator[None]:
    """Keeps the stage on one line of the standard error, if that is a terminal."""
    began, shown = 0.0, ""

    def show(stage: str) -> None:
        nonlocal began, shown
        began = began or time.monotonic()
        if stage != shown and time.monotonic() - began >= PATIENCE_SECONDS:
            print(f"\r{stage:{len(shown)}}\r", end="", file=sys.stderr, flush=True)
            shown = stage

    token = _listener.set(show if sys.stderr and sys.stderr.isatty() else None)
    try:
        yield
    finally:
        _listener.reset(token)
