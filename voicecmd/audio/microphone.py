"""Capture through sounddevice, which is imported only here and only when needed: it fails without PortAudio."""

import contextlib
import queue
import re
import time
import warnings
from types import ModuleType
from typing import Any, NamedTuple, Self

import numpy as np

from ..errors import AudioError, AudioWarning
from .convert import RATE, Converter, Samples

_BLOCKS_A_SECOND = 25
_QUEUE_SECONDS = 30  # that a caller may spend on a command before audio is lost
_STALL_SECONDS, _RETRY_SECONDS = 3, 1
_CARD = re.compile(r" \((?:plug)?hw:\d+,\d+\)")  # ALSA's number for it, which may change when it is plugged in again


class Device(NamedTuple):
    number: int
    name: str
    channels: int
    rate: int
    is_default: bool


def _sounddevice() -> ModuleType:
    try:
        import sounddevice
    except OSError:
        raise AudioError(
            "PortAudio, the library that reads microphones, is not installed. On Debian, Ubuntu and Raspberry Pi OS "
            "run `sudo apt install libportaudio2`. Recordings can be recognized without it."
        ) from None
    except Exception as problem:  # its own PortAudioError, which cannot be named when the import fails
        raise AudioError(f"PortAudio did not start ({problem}). Check that the sound system is running.") from None
    module: ModuleType = sounddevice
    return module


def input_devices() -> list[Device]:
    """The microphones; there is at least one."""
    sounddevice = _sounddevice()
    default = sounddevice.default.device[0]
    devices = [
        Device(n, info["name"], info["max_input_channels"], round(info["default_samplerate"]), n == default)
        for n, info in enumerate(sounddevice.query_devices())
        if info["max_input_channels"] > 0
    ]
    if not devices:
        raise AudioError(
            "No microphone was found. Plug one in, and on Linux check that your user is in the `audio` group. "
            "`demo` needs none, and `recognize`, `enroll` and `calibrate` take recordings."
        )
    return devices


def _choose(wanted: int | str | None) -> Device:
    devices = input_devices()
    if wanted is None:
        return max(devices, key=lambda device: device.is_default)
    text = str(wanted).lower()
    exact = [device for device in devices if text in (str(device.number), device.name.lower())]
    matches = exact or [device for device in devices if text in device.name.lower() and not text.isdigit()]
    if not matches:
        raise AudioError(f"No microphone is called '{wanted}'. `voicecmd devices` lists their numbers and names.")
    if len({device.name for device in matches}) > 1:
        names = "; ".join(f"{device.number}: {device.name}" for device in matches)
        raise AudioError(f"Several microphones match '{wanted}' ({names}). Give the number of one.")
    return matches[0]


class Microphone:
    """A context manager that yields 16 kHz mono, whatever the device offers, and waits for one that is unplugged."""

    def __init__(self, device: int | str | None = None) -> None:
        self.device = _choose(device)
        self._blocks: queue.Queue[bytes] = queue.Queue(_QUEUE_SECONDS * _BLOCKS_A_SECOND)
        self._overflowed = self._lost = False

    def __enter__(self) -> Self:
        sounddevice, problem = _sounddevice(), None
        for rate in dict.fromkeys([RATE, self.device.rate, 48000, 44100]):
            for channels in dict.fromkeys([1, min(2, self.device.channels), self.device.channels]):
                try:
                    self._open(sounddevice, rate, channels)
                except sounddevice.PortAudioError as error:
                    problem = error
                else:
                    return self
        raise AudioError(
            f"The microphone '{self.device.name}' would not open ({problem}). Close other programs that use it, "
            "or choose another from `voicecmd devices`."
        )

    def _open(self, sounddevice: ModuleType, rate: int, channels: int) -> None:
        settings = {"device": self.device.number, "samplerate": rate, "channels": channels, "dtype": "int16"}
        sounddevice.check_input_settings(**settings)  # unlike a failed open, this makes ALSA print nothing
        self.rate, self.channels, self._converter = rate, channels, Converter(rate)
        self._stream = sounddevice.RawInputStream(blocksize=rate // _BLOCKS_A_SECOND, callback=self._take, **settings)
        try:
            self._stream.start()
        except sounddevice.PortAudioError:
            self._stream.close()
            raise

    def __exit__(self, *_: object) -> None:
        self._stream.close()  # it does no harm to close one twice

    def _take(self, data: Any, frames: int, times: Any, status: Any) -> None:
        """Runs on PortAudio's thread, so it only queues."""
        try:
            self._blocks.put_nowait(bytes(data))
        except queue.Full:
            self._overflowed = True
        if status.input_overflow:
            self._overflowed = True

    def read(self) -> Samples:
        """Wait for the next block. Lost audio gives an AudioWarning."""
        while self._lost:
            time.sleep(_RETRY_SECONDS)
            self._reconnect()
        for _ in range(4 * _STALL_SECONDS):  # short waits, because on Windows Ctrl-C does not end one
            with contextlib.suppress(queue.Empty):
                data = self._blocks.get(timeout=0.25)
                break
        else:
            self._stream.close()
            self._lost = True
            message = f"The microphone '{self.device.name}' has stopped. Waiting for it to be plugged in again."
            warnings.warn(message, AudioWarning, stacklevel=2)
            return np.zeros(RATE, np.int16)  # which ends an utterance under way
        if self._overflowed:
            self._overflowed = False
            message = "Audio overflow: some sound was lost because this program fell behind. Still listening."
            warnings.warn(message, AudioWarning, stacklevel=2)
        frames = np.frombuffer(data, np.int16).reshape(-1, self.channels)
        return self._converter.convert(np.divide(frames, 32768, dtype=np.float32))

    def _reconnect(self) -> None:
        sounddevice, name = _sounddevice(), _CARD.sub("", self.device.name)
        with contextlib.suppress(sounddevice.PortAudioError):  # PortAudio looks for devices only as it starts
            sounddevice._terminate()
        with contextlib.suppress(AudioError, sounddevice.PortAudioError):
            sounddevice._initialize()
            if found := [device for device in input_devices() if _CARD.sub("", device.name) == name]:
                self.device = max(found, key=lambda device: device.name == self.device.name)
                self.__enter__()
                self._lost = False
                warnings.warn(f"The microphone '{self.device.name}' is back.", AudioWarning, stacklevel=3)

    def discard(self) -> int:
        """Drop what is waiting, and return its length in 16 kHz samples."""
        size = 0
        with contextlib.suppress(queue.Empty):  # another thread may be reading too
            for _ in range(self._blocks.qsize()):
                size += len(self._blocks.get_nowait())
        self._overflowed = False
        return size // (2 * self.channels) * RATE // self.rate
