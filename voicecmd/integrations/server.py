"""A speech-to-text service in Home Assistant's Wyoming protocol."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from wyoming.asr import Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.error import Error
from wyoming.event import Event, async_read_event, async_write_event
from wyoming.info import AsrModel, AsrProgram, Attribution, Describe, Info
from wyoming.ping import Ping, Pong

from .. import __version__
from ..audio.convert import RATE, Converter, Floats
from ..core.engine import Engine, Tables
from ..result import Result

MOST_CLIENTS = 64
LONGEST_SECONDS = 30  # of audio in one request
STALL_SECONDS = 30  # for one event to arrive, or to be taken
_IDLE_SECONDS = 2  # after which a client gives way to a new one, if the server is full
_LARGEST_EVENT = 16 << 20
_LANGUAGES = ["zh-CN", "zh"]


class _Refused(Exception):
    """The client is told why, and dropped."""


class _Bounded:
    """A stream that will not read as much as a client may announce."""

    def __init__(self, reader: asyncio.StreamReader) -> None:
        self.readline, self._reader = reader.readline, reader

    async def readexactly(self, size: int) -> bytes:
        if size > _LARGEST_EVENT:
            raise _Refused(f"an event may have {_LARGEST_EVENT >> 20} MB at most. Send the audio in smaller chunks")
        return await self._reader.readexactly(size)


class _Request:
    """One stream of audio, heard as it arrives."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._results = engine, list[Result]()
        self._format: tuple[int, int, int] | None = None
        self._rest, self._seconds, self._signedness = b"", 0.0, 0

    @property
    def is_too_long(self) -> bool:
        return self._seconds > LONGEST_SECONDS

    def take(self, chunk: AudioChunk) -> None:
        rate, width, channels = sent = chunk.rate, chunk.width, chunk.channels
        if {*map(type, sent)} != {int} or not (1000 <= rate <= 100 * RATE and 1 <= width <= 4 and 1 <= channels <= 64):
            raise _Refused("send PCM with a rate of 1000 or more, a width of 1 to 4 bytes, and 1 to 64 channels")
        if sent != self._format:
            self._format, self._converter, self._rest = sent, Converter(rate), b""
        self._seconds += max(len(chunk.audio), 1) / (rate * width * channels)
        if not self.is_too_long:
            data = self._rest + chunk.audio  # a chunk may end inside a sample
            whole = len(data) - len(data) % (width * channels)
            self._rest = data[whole:]
            self._results += self._engine.feed(
                self._converter.convert(self._floats(data[:whole], width).reshape(-1, channels))
            )

    def _floats(self, data: bytes, width: int) -> Floats:
        octets = np.frombuffer(data, np.uint8).reshape(-1, width)
        if width == 1:  # the library's converter takes these as signed, and its WAV reader sends them unsigned
            self._signedness += int(np.sum((octets < 64) | (octets >= 192))) * 2 - len(octets)
            octets = octets if self._signedness > 0 else octets ^ np.uint8(128)
        wide = np.zeros((len(octets), 4), np.uint8)
        wide[:, 4 - width :] = octets
        return np.asarray(wide.view("<i4") / 2**31, np.float32)

    def finish(self) -> Result:
        """The surest command, or else the likeliest rejection."""
        if self.is_too_long:
            return Result(status="rejected", reason="too_long", end=round(self._seconds, 2))
        results = [*self._results, *self._engine.hear([self._converter.finish()] if self._format else [])]
        spoken = [result for result in results if result.status != "wake"]
        return max(spoken, key=lambda r: (r.status == "accepted", r.confidence), default=Result(status="no_speech"))


class Service:
    """`tables` may be replaced at any time; a request keeps those that it began with."""

    def __init__(
        self, tables: Tables, threshold: float, report: Callable[[Result], None], complain: Callable[[str], None]
    ) -> None:
        self.tables, self._threshold, self._report, self._complain = tables, threshold, report, complain
        self._last_heard: dict[asyncio.StreamWriter, float] = {}

    async def serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        """One client, until it leaves. Nothing that it sends gets out of here."""
        try:
            self._admit(writer)
            await self._converse(_Bounded(reader), writer)
        except (OSError, EOFError, TimeoutError, asyncio.CancelledError):
            writer.transport.abort()  # it vanished or stalled, or the server is stopping
        except (_Refused, LookupError, TypeError, AttributeError, ValueError, RecursionError) as problem:
            why = str(problem) if isinstance(problem, _Refused) else "it sent what is not Wyoming's protocol"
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
                raise _Refused(f"the server has {MOST_CLIENTS} clients already")
            del self._last_heard[idlest]
            idlest.transport.abort()
        self._last_heard[writer] = time.monotonic()

    async def _converse(self, reader: Any, writer: asyncio.StreamWriter) -> None:
        request = None
        while (event := await asyncio.wait_for(async_read_event(reader), STALL_SECONDS)) and writer in self._last_heard:
            if not (request and request.is_too_long):
                self._last_heard[writer] = time.monotonic()
            if Describe.is_type(event.type):
                await _send(self._info().event(), writer)
            elif Ping.is_type(event.type):
                await _send(Pong(Ping.from_event(event).text).event(), writer)
            elif AudioStart.is_type(event.type):
                request = None
            elif AudioChunk.is_type(event.type):
                request = request or _Request(Engine.of(self.tables, self._threshold))
                await asyncio.to_thread(request.take, AudioChunk.from_event(event))
            elif AudioStop.is_type(event.type):
                result = await asyncio.to_thread(request.finish) if request else Result(status="no_speech")
                request = None
                await _send(
                    Transcript(result.text if result.status == "accepted" else "", language="zh-CN").event(), writer
                )
                self._report(result)

    def _info(self) -> Info:
        about: dict[str, Any] = {"attribution": Attribution("voicecmd", ""), "installed": True, "version": __version__}
        model = AsrModel(
            name=Path(self.tables.model.name).stem, description="Mandarin commands", languages=_LANGUAGES, **about
        )
        return Info(asr=[AsrProgram(name="voicecmd", description="Offline Mandarin commands", models=[model], **about)])


async def _send(event: Event, writer: asyncio.StreamWriter) -> None:
    await asyncio.wait_for(async_write_event(event, writer), STALL_SECONDS)
