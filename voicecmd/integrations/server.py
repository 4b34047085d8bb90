"""Speech-to-text and wake-word services in Home Assistant's Wyoming protocol, on one port."""

import asyncio
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from wyoming.asr import Transcribe, Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.error import Error
from wyoming.event import Event, async_read_event, async_write_event
from wyoming.info import AsrModel, AsrProgram, Attribution, Describe, Info, WakeModel, WakeProgram
from wyoming.ping import Ping, Pong
from wyoming.wake import Detect, Detection, NotDetected

from .. import __version__
from ..audio.convert import Samples
from ..core.engine import Engine, Tables
from ..lang import LOCALES, NAMES
from ..result import Result
from .streams import Refusal, Request, WakeStream

MOST_CLIENTS = 64
STALL_SECONDS = 30  # for one event to arrive, or to be taken
_IDLE_SECONDS = 2  # after which a client gives way to a new one, if the server is full
_HANDOVER_SECONDS = 2  # within which a request is taken to follow on from a wake word
_LARGEST_EVENT = 16 << 20


class _Bounded:
    """A stream that will not read as much as a client may announce."""

    def __init__(self, reader: asyncio.StreamReader) -> None:
        self.readline, self._reader = reader.readline, reader

    async def readexactly(self, size: int) -> bytes:
        if size > _LARGEST_EVENT:
            raise Refusal(f"an event may have {_LARGEST_EVENT >> 20} MB at most. Send the audio in smaller chunks")
        return await self._reader.readexactly(size)


class Served(NamedTuple):
    """All that the service hears."""

    tables: Tables
    transcribe: Callable[[Result], str]
    wake_words: Mapping[str, Tables]


class _Handover:
    """Gives a request the start of its command, which went to the wake-word service.

    A wake word is found a moment after it ends, and only then does Home Assistant turn to speech-to-text, on a new
    connection. Without this, a command that follows in the same breath would lack its first syllable.
    """

    def __init__(self) -> None:
        self._last: tuple[str, float, WakeStream] | None = None

    def offer(self, host: str, stream: WakeStream) -> None:
        self._last = host, time.monotonic(), stream

    def take(self, host: str) -> Samples | None:
        if not (last := self._last) or last[0] != host:
            return None
        self._last = None
        return last[2].after_wake if time.monotonic() - last[1] < _HANDOVER_SECONDS else None


class Service:
    """`served` may be replaced at any time; a stream of audio keeps what it began with."""

    def __init__(
        self, served: Served, threshold: float, report: Callable[[Result], None], complain: Callable[[str], None]
    ) -> None:
        self.served, self.threshold, self.report, self._complain = served, threshold, report, complain
        self._last_heard: dict[asyncio.StreamWriter, float] = {}
        self.handover = _Handover()

    async def serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        """One client, until it leaves. Nothing that it sends gets out of here."""
        try:
            self._admit(writer)
            await self._converse(_Bounded(reader), writer)
        except (OSError, EOFError, TimeoutError, asyncio.CancelledError):
            writer.transport.abort()  # it vanished or stalled, or the server is stopping
        except (Refusal, LookupError, TypeError, AttributeError, ValueError, RecursionError) as problem:
            why = str(problem) if isinstance(problem, Refusal) else "it sent what is not Wyoming's protocol"
            self._complain(f"a client was dropped: {why}.")
            with suppress(OSError, TimeoutError):
                await _send(Error(why, "refused").event(), writer)
        finally:
            self._last_heard.pop(writer, None)
            writer.close()

    def drop_all(self) -> None:
        for writer in self._last_heard:
            writer.transport.abort()

    def _admit(self, writer: asyncio.StreamWriter) -> None:
        if len(self._last_heard) >= MOST_CLIENTS:
            idlest = min(self._last_heard, key=self._last_heard.__getitem__)
            if time.monotonic() - self._last_heard[idlest] < _IDLE_SECONDS:
                raise Refusal(f"the server has {MOST_CLIENTS} clients already")
            del self._last_heard[idlest]
            idlest.transport.abort()
        self._last_heard[writer] = time.monotonic()

    async def _converse(self, reader: Any, writer: asyncio.StreamWriter) -> None:
        host = writer.get_extra_info("peername")[0]
        role: _Transcribing | _Detecting = _Transcribing(self, host)
        while event := await asyncio.wait_for(async_read_event(reader), role.patience):
            if writer not in self._last_heard:
                return
            if role.is_useful:
                self._last_heard[writer] = time.monotonic()
            replies = []
            if Describe.is_type(event.type):
                replies = [_info(self.served).event()]
            elif Ping.is_type(event.type):
                replies = [Pong(Ping.from_event(event).text).event()]
            elif Transcribe.is_type(event.type):
                role = _Transcribing(self, host)
            elif Detect.is_type(event.type):
                role = _Detecting(self, host, Detect.from_event(event).names)
            elif AudioStart.is_type(event.type):
                role.start()
            elif AudioChunk.is_type(event.type):
                replies = await asyncio.to_thread(role.take, AudioChunk.from_event(event))
            elif AudioStop.is_type(event.type):
                replies = await asyncio.to_thread(role.stop)
            for reply in replies:
                await _send(reply, writer)
            while role.unreported:
                self.report(role.unreported.pop(0))


class _Transcribing:
    """What is done with a client's audio unless it asks for a wake word. `take` and `stop` return the replies."""

    def __init__(self, service: Service, host: str) -> None:
        self._service, self._host, self.patience, self.unreported = service, host, STALL_SECONDS, list[Result]()
        self._request: Request | None = None

    @property
    def is_useful(self) -> bool:
        return not (self._request and self._request.is_too_long)

    def start(self) -> None:
        self._request = None

    def take(self, chunk: AudioChunk) -> list[Event]:
        if not self._request:
            served, before = self._service.served, self._service.handover.take(self._host)
            self._request = Request(Engine.of(served.tables, self._service.threshold), served.transcribe, before)
        self._request.take(chunk)
        return []

    def stop(self) -> list[Event]:
        result, text = self._request.finish() if self._request else (Result(status="no_speech"), "")
        self._request = None
        self.unreported.append(result)
        return [Transcript(text, language=LOCALES[self._service.served.tables.model.language][0]).event()]


class _Detecting:
    """Its counterpart after a `detect` event."""

    patience = None  # a satellite sends nothing while it is muted or speaking
    is_useful = True

    def __init__(self, service: Service, host: str, names: list[str] | None) -> None:
        offered = service.served.wake_words
        self._service, self._words = service, [word for word in offered if not names or word in names]
        if not self._words:
            cure = f"Choose one of: {', '.join(offered)}" if offered else "Start the server with --wake-word"
            raise Refusal(f"it asked for a wake word that is not offered. {cure}")
        self._host, self.unreported = host, list[Result]()
        self.start()

    def start(self) -> None:
        offered, threshold = self._service.served.wake_words, self._service.threshold
        self._stream = WakeStream({word: Engine.of(offered[word], threshold) for word in self._words})
        self._has_detected = False

    def take(self, chunk: AudioChunk) -> list[Event]:
        return self._detections(self._stream.take(chunk), chunk.timestamp)

    def stop(self) -> list[Event]:
        replies = self._detections(self._stream.finish(), None)
        replies += [] if self._has_detected else [NotDetected().event()]
        self.start()
        return replies

    def _detections(self, wakes: list[tuple[str, Result]], timestamp: int | None) -> list[Event]:
        if wakes:
            self._has_detected = True
            self._service.handover.offer(self._host, self._stream)
        self.unreported += [result for _, result in wakes]
        at = self._stream.milliseconds if timestamp is None else timestamp
        return [Detection(word, at).event() for word, _ in wakes]


def _info(served: Served) -> Info:
    model = served.tables.model
    about: dict[str, Any] = {"attribution": Attribution("voicecmd", ""), "installed": True, "version": __version__}
    languages, commands = list(LOCALES[model.language]), f"{NAMES[model.language]} commands"
    speech = AsrModel(name=Path(model.name).stem, description=commands, languages=languages, **about)
    words = [WakeModel(name=w, description=w, phrase=w, languages=languages, **about) for w in served.wake_words]
    return Info(
        asr=[AsrProgram(name="voicecmd", description=f"Offline {commands}", models=[speech], **about)],
        wake=[WakeProgram(name="voicecmd", description="Typed wake words", models=words, **about)] if words else [],
    )


async def _send(event: Event, writer: asyncio.StreamWriter) -> None:
    await asyncio.wait_for(async_write_event(event, writer), STALL_SECONDS)
