"""The Python API."""

from __future__ import annotations

import contextlib
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .assembly import ProfileSource, build_tables
from .audio.convert import AudioOptions, Samples
from .audio.echo import Canceller, joined
from .audio.history import History
from .audio.microphone import Microphone
from .audio.recordings import Readable, stream_file, stream_object
from .audio.reference import Reference, source_of
from .core.engine import DEFAULT_THRESHOLD, Hearer, Tables
from .core.model import load_model
from .core.pair import hearer_of
from .result import Result

if TYPE_CHECKING:  # a start from the cache never imports the compiler
    from .grammar import GrammarSource, ListsSource
    from .integrations.transcriber import Transcription

    Audio = ArrayLike | bytes | bytearray | memoryview

ECHO_SECONDS = 0.3  # for which a sound may still reach the microphone after its player has returned
_LONGEST_OVERTIME = 5.0  # seconds, for a command that is under way when `listen` times out


class Recognizer:
    """Hears the commands of one grammar. Its methods may be called from any thread."""

    def __init__(
        self,
        grammar: GrammarSource | None = None,
        *,
        model: str | os.PathLike[str] | None = None,
        threshold: float | None = None,
        wake: str | None = None,
        profile: ProfileSource | None = None,
        lists: ListsSource | None = None,
        transcriber: str | None = None,
    ) -> None:
        """`grammar` is a path or a list of phrases; with none, the profile's words or the built-in grammar are used.

        With no `model`, each grammar gets the shipped one of its language.
        `wake` is a phrase that must come before a command. It takes the place of any in this grammar or a later one.
        `profile` is a file, and `lists` a file or a dict; they also serve later grammars, and are read again for each.
        `transcriber` is the tcp://HOST:PORT of a Wyoming speech-to-text service, for wildcards and what a wake let in.
        """
        if not isinstance(wake, str | None):
            raise TypeError(f"the wake phrase must be a string, not {wake!r}")
        self._wake, self._profile, self._lists = wake, profile, lists
        if threshold is not None and not 0 <= threshold <= 1:
            raise ValueError(f"the threshold must be from 0 to 1, not {threshold}")
        self._threshold = DEFAULT_THRESHOLD if threshold is None else threshold
        self._model = None if model is None else load_model(model)
        self._lock = threading.Lock()
        self._engine: Hearer  # set_grammar makes it
        self._paused = False
        self._fed = 0  # samples of the current stream
        self._microphone: Microphone | None = None
        self._canceller: Canceller | None = None  # from the first reference on
        self._reference: Reference | None = None
        self._history = History()
        self._context: str | None = None  # the program's last choice
        self._transcriber = transcriber
        self._transcription = self._new_transcription()
        self._spare: list[Hearer] = []  # for files, which do not disturb the stream
        self.set_grammar(grammar)

    def _new_transcription(self) -> Transcription | None:
        if self._transcriber is None:
            return None
        if not isinstance(self._transcriber, str):
            raise TypeError(
                f"the transcriber must be an address such as tcp://127.0.0.1:10301, not {self._transcriber!r}"
            )
        from .integrations.transcriber import Transcriber, Transcription

        return Transcription(Transcriber(self._transcriber))

    def set_grammar(self, grammar: GrammarSource | None) -> None:
        """Switch grammars, dropping any utterance under way. A bad grammar raises, and leaves the old one in force."""
        tables = build_tables(grammar, self._model, self._profile, self._wake, self._lists)
        engine = hearer_of(tables, self._threshold)
        with self._lock:
            engine.origin = self._fed
            if self._context and not (self._engine.context and engine.set_context(self._context)):
                self._context = None
            engine.attach(self._canceller)
            self._tables, self._engine, self._spare = tables, engine, []

    def set_context(self, name: str | None) -> None:
        """Turn one of the grammar's contexts on in place of any other, or with None none. No audio or wake is lost."""
        if not isinstance(name, str | None):
            raise TypeError(f"a context is a name or None, not {name!r}")
        with self._lock:
            if not self._engine.set_context(name):
                raise ValueError(f"the grammar has no context named {name!r}; define it under `contexts`")
            self._context = name

    def audio(self, start: float, end: float) -> Samples:
        """The stream's samples between two times of its last minute, such as those of a wildcard's span."""
        with self._lock:
            return self._history.between(start, end)

    def recognize(
        self,
        file: str | os.PathLike[str] | Readable,
        *,
        channel: int | None = None,
        rate: int | None = None,
        reference: int | None = None,
    ) -> list[Result]:
        """Every utterance in a recording, or one `no_speech` result. `file` is a path, or is open for reading bytes.

        `channel` counts from 0. `rate` is for raw 16-bit PCM, which has no header to say it.
        `reference` is the channel that holds what the device played, whose echo is then removed.
        """
        options = AudioOptions(channel, rate, reference).checked()
        if isinstance(file, str | os.PathLike):
            return list(self._recognize_blocks(stream_file(Path(file), options), os.fspath(file)))
        if not hasattr(file, "read"):
            raise TypeError(
                f"recognize takes a path or a file object, not {type(file).__name__}; use io.BytesIO for bytes"
            )
        name = given if isinstance(given := getattr(file, "name", None), str) else None
        return list(self._recognize_blocks(stream_object(file, name or "the file object", options), name))

    def feed(self, samples: Audio, reference: Audio | None = None) -> list[Result]:
        """Take 16 kHz mono 16-bit samples, and return the results that they complete: rejections and wakes too.

        `reference` is as many samples of what the device played meanwhile, whose echo is then removed.
        """
        block = _as_samples(samples)
        if reference is not None:
            played = _as_samples(reference)
            if len(played) != len(block):
                raise ValueError(f"the reference must be as long as the samples, {len(block)}, and not {len(played)}")
            block = np.column_stack([block, played])
        return self._hear(block)[1]

    def flush(self) -> list[Result]:
        """End the stream and return what it still held. The next stream's times start from 0."""
        with self._lock:
            held = self._canceller.flush() if self._canceller else ()
            results = [result for block in held for result in self._feed_engine(block)]
            results = self._transcribed([*results, *self._engine.flush()])
            self._fed = self._engine.origin = 0
            transcription, self._transcription = self._transcription, self._new_transcription()
        return results + (transcription.rest() if transcription else [])

    def pause(self) -> None:
        """Be deaf until `resume`, and drop any utterance under way. The dialogue is kept, and its time waits."""
        with self._lock:
            self._paused = True
            self._engine.pause()

    def resume(self) -> None:
        with self._lock:
            if self._paused and self._microphone:  # what queued up meanwhile is the device's own voice
                self._fed += self._microphone.discard()
                if self._reference:
                    self._reference.restart()
            if self._paused:
                self._engine.origin = self._fed
            self._paused = False

    def listen(
        self,
        device: int | str | None = None,
        *,
        on_wake: Callable[[Result], object] | None = None,
        channel: int | None = None,
        half_duplex: bool = False,
        reference: int | None = None,
        reference_device: int | str | None = None,
        timeout: float | None = None,
        on_confirm: Callable[[Result], object] | None = None,
        on_reject: Callable[[Result], object] | None = None,
        on_timeout: Callable[[Result], object] | None = None,
    ) -> Iterator[Result]:
        """Accepted commands from a microphone, until the caller stops asking, or none has come for `timeout` seconds.

        `on_wake` and the like are called with the results of the other statuses.
        With `half_duplex` it is deaf while the caller handles a command or asks for a yes, and so misses its own voice.
        `reference` is the microphone's channel that holds what the device plays, and `reference_device` another input
        that does, or "monitor" for the sound server's output. With either, it hears over the device's own sound.
        """
        options = AudioOptions(channel, None, reference).checked()
        if reference is not None and reference_device is not None:
            raise ValueError("give a reference or a reference_device, not both")
        if timeout is not None and not timeout >= 0:
            raise ValueError(f"the timeout must be a number of seconds, not {timeout}")
        callbacks = {"wake": on_wake, "confirm": on_confirm, "rejected": on_reject, "timeout": on_timeout}
        with Microphone(device, options) as microphone, self._reading(microphone, reference_device) as read:
            self._microphone = microphone
            try:
                since = time.monotonic()
                while timeout is None or not self._is_overdue(time.monotonic() - since - timeout):
                    for result in self._hear(read())[1]:
                        if result.status == "accepted":
                            yield result
                        elif callback := callbacks[result.status]:
                            callback(result)
                        if result.status == "accepted" or (result.status == "confirm" and on_confirm):
                            if half_duplex and not self._paused:  # what was said meanwhile is still in the queue
                                self.pause()
                                time.sleep(ECHO_SECONDS)
                                self.resume()
                            since = time.monotonic()
            finally:
                self._microphone = None
                with self._lock:  # nobody waits for what is left, so it is not sent
                    self._engine.pause()
                    self._transcription = self._new_transcription()
                self.flush()

    def _is_overdue(self, seconds: float) -> bool:
        with self._lock:
            if seconds < 0 or (self._transcription and self._transcription.is_waiting):
                return False
            return seconds >= _LONGEST_OVERTIME or not self._engine.is_busy

    @contextlib.contextmanager
    def _reading(self, microphone: Microphone, reference_device: int | str | None) -> Iterator[Callable[[], Samples]]:
        """A function that gives the microphone's next block, with any reference as a second column."""
        if reference_device is None:
            yield microphone.read
            return
        with Reference(source_of(reference_device, microphone), self._slip) as reference:
            self._reference = reference
            try:
                yield lambda: reference.beside(microphone.read(), microphone.captured_at)
            finally:
                self._reference = None

    def _slip(self, is_left_out: bool) -> None:
        with self._lock:
            if self._canceller:
                self._canceller.slip(is_left_out)

    def _hear(self, audio: Samples) -> tuple[Samples, list[Result]]:
        """Also returns the samples that have come out of the echo canceller, which goes on learning during a pause."""
        with self._lock:
            if audio.ndim == 2 and not self._canceller:
                self._canceller = Canceller()
                self._engine.attach(self._canceller)
            if not self._canceller:
                return audio, self._transcribed(self._feed_engine(audio))
            clean, results = [], []
            for block in self._canceller.feed(audio):
                clean.append(block)
                results += self._feed_engine(block)
            return joined(clean), self._transcribed(results)

    def _feed_engine(self, block: Samples) -> list[Result]:
        self._fed += len(block)
        if self._paused or not len(block):
            return []
        self._history.add_at(self._fed - len(block), block.copy())
        return list(self._engine.feed(block))

    def _transcribed(self, results: list[Result]) -> list[Result]:
        if not self._transcription:
            return results
        return self._transcription.passed(results, self._history.between, _language_of(self._tables))

    def _forgo_stream(self) -> None:
        """For a caller that has only files. The stream's engine serves them, since a new one checks the whole model."""
        self._spare.append(self._engine)

    def _recognize_blocks(self, blocks: Iterable[Samples], name: str | None) -> Iterator[Result]:
        with self._lock:
            spare, language = self._spare, _language_of(self._tables)
            engine = spare.pop() if spare else hearer_of(self._tables, self._threshold)
            engine.set_context(self._context)
        silent, history, transcription = True, History(), self._new_transcription()
        for result in engine.hear(blocks, name or "The file object", history if transcription else None):
            silent = False
            if transcription:  # a recording can wait
                [result] = transcription.passed([result], history.between, language) + transcription.rest()
            yield replace(result, file=name)
        spare.append(engine)
        if silent:
            yield Result(file=name, status="no_speech")


def _language_of(tables: Tables) -> str | None:
    return None if tables.other else tables.model.language


def _as_samples(samples: Audio) -> Samples:
    if isinstance(samples, bytes | bytearray) or (isinstance(samples, memoryview) and samples.itemsize == 1):
        if len(samples) % 2:
            raise ValueError("feed takes whole 16-bit samples, and this is an odd number of bytes")
        return np.frombuffer(samples, "<i2").copy()  # a slice of bytes need not be aligned
    array = np.asarray(samples)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise ValueError(f"feed takes one channel of samples, not a {type(samples).__name__} of shape {array.shape}")
    if len(array) and (array.dtype.kind != "i" or array.itemsize == 1):
        raise ValueError(f"feed takes 16-bit integers, not {array.dtype}; for floats use (x * 32767).astype('int16')")
    if len(array) and array.itemsize > 2 and not -32768 <= array.min() <= array.max() <= 32767:
        raise ValueError("feed takes samples from -32768 to 32767; scale these down to 16 bits")
    return array.astype(np.int16, copy=False)
