"""`listen` through the real PortAudio on a virtual ALSA microphone, and on a stand-in for what ALSA cannot fake."""

import os
import signal
import subprocess
import types

import numpy as np
import pytest
import soxr
from processes import run_until
from support import CURTAIN, LIGHT, RATE, ROOT, TEMPERATURE, clip, json_lines, samples, silence

from voicecmd import AudioError, AudioWarning, Recognizer
from voicecmd.audio import microphone


def stereo(audio, rate):
    return np.repeat(samples(soxr.resample(audio.astype(np.float32), RATE, rate)), 2)


LISTEN = ["-m", "voicecmd", "listen", "--device", "fakemic"]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_listen_through_portaudio(alsa, stop):
    lines, errors = run_until([*LISTEN, "--json"], alsa(), 2, stop)
    results = json_lines("\n".join(lines))
    assert [(result["status"], result["text"]) for result in results] == [
        ("accepted", LIGHT),
        ("accepted", TEMPERATURE),
    ]
    assert results[0]["slots"] == {"room": "living_room", "device": "灯"}
    assert f"Try: {LIGHT}" in errors
    assert "\r" not in errors


def test_the_level_meter_shows_on_a_terminal(alsa):
    screen, terminal = os.openpty()
    with subprocess.Popen(["cat"], stdin=screen, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as viewer:
        try:
            run_until(LISTEN, alsa(), 1, stderr=terminal)
        finally:
            os.close(terminal)
        shown = viewer.stdout.read()
    os.close(screen)
    assert b"\r[" + b"#" * 20 in shown
    assert shown.endswith(b"\r\x1b[K")


def test_the_example_loop(alsa):
    assert run_until([ROOT / "examples/lights.py"], alsa(), 1)[0] == ["living_room: lights on"]


def test_devices(alsa, cli):
    assert "fakemic" in cli("devices", env=alsa()).stdout
    done = cli("listen", "--device", "nonesuch", env=alsa())
    assert (done.returncode, "`voicecmd devices` lists" in done.stderr) == (2, True)


@pytest.mark.parametrize("verb", ["listen", "devices"])
def test_no_microphone(alsa, cli, verb):
    done = cli(verb, env=alsa(plugged_in=False))
    assert done.returncode == 2
    assert "No microphone was found. Plug one in" in done.stderr


def test_no_portaudio(cli, tmp_path):
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")  # as the real one does
    done = cli("listen")
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert "apt install libportaudio2" in done.stderr


class FakeCard:
    """Stands in for sounddevice, with one device that has one format. `play` is PortAudio's thread."""

    PortAudioError = type("PortAudioError", (Exception,), {})
    _StreamBase = type("_StreamBase", (), {"closed": False})
    default = types.SimpleNamespace(device=(0, 0))

    def __init__(self, rate, script):
        self.rate, self.script, self.closed = rate, script, False
        self.names, self.later = ["USB"], []

    def _terminate(self):
        self.names = []

    def _initialize(self):
        self.names = self.later.pop(0)

    def query_devices(self):
        return [{"name": name, "max_input_channels": 2, "default_samplerate": 44100.0} for name in self.names]

    def check_input_settings(self, samplerate, channels, **_):
        if (samplerate, channels) != (self.rate, 2):
            raise self.PortAudioError("Invalid sample rate")

    def RawInputStream(self, callback, device, **_):
        self.callback, self.device = callback, device
        return self

    def start(self):
        self.script(self)

    def close(self):
        self.closed = True

    def play(self, name, overflow=False):
        for block in np.array_split(stereo(np.concatenate([clip(name), silence(1)]), self.rate).reshape(-1, 2), 50):
            self.callback(block.tobytes(), len(block), None, types.SimpleNamespace(input_overflow=overflow))


@pytest.fixture
def card(monkeypatch):
    def plug_in(rate, script):
        fake = FakeCard(rate, script)
        monkeypatch.setattr(microphone, "_sounddevice", lambda: fake)
        monkeypatch.setattr(microphone, "_STALL_SECONDS", 1)
        return fake

    return plug_in


@pytest.mark.parametrize("rate", [44100, 48000])
def test_a_microphone_with_only_stereo_at_a_high_rate(home, card, rate):
    fake = card(rate, lambda fake: (fake.play("5-talk"), fake.play("1-light")))
    commands = home.listen()
    assert next(commands).text == LIGHT
    commands.close()
    assert fake.closed


def test_a_wake_is_called_back_before_its_command(card):
    card(48000, lambda fake: [fake.play(name) for name in ("3-curtain", "wake", "1-light")])
    wakes = []
    assert next(Recognizer(wake="小智小智").listen(on_wake=wakes.append)).text == LIGHT
    assert [wake.status for wake in wakes] == ["wake"]


def test_overflow_is_reported_and_listening_goes_on(home, card):
    card(48000, lambda fake: (fake.play("5-talk", overflow=True), fake.play("1-light")))
    with pytest.warns(AudioWarning, match="overflow"):
        assert next(home.listen()).text == LIGHT


def test_what_the_device_says_while_paused_is_not_heard(home, card):
    fake = card(48000, lambda fake: fake.play("1-light"))
    commands = home.listen()
    assert next(commands).text == LIGHT
    home.pause()
    fake.play("2-temperature")
    home.resume()
    fake.play("3-curtain")
    assert next(commands).text == CURTAIN


def test_listening_resumes_when_the_microphone_is_plugged_in_again(home, card, monkeypatch):
    monkeypatch.setattr(microphone, "_RETRY_SECONDS", 0)
    plays = iter(["1-light", "2-temperature"])
    fake = card(48000, lambda fake: fake.play(next(plays)))
    fake.names, fake.later = ["USB (hw:1,0)"], [[], ["Webcam (hw:1,0)"], ["Webcam (hw:1,0)", "USB (hw:2,0)"]]
    commands = home.listen()
    assert next(commands).text == LIGHT
    with pytest.warns(AudioWarning) as warned:
        assert next(commands).text == TEMPERATURE
    assert ["has stopped" in str(warned[0].message), "(hw:2,0)' is back" in str(warned[1].message)] == [True, True]
    assert (fake.later, fake.device) == ([], 1)


def test_a_microphone_that_will_not_open(home, card):
    card(11025, None)
    with pytest.raises(AudioError, match="'USB' would not open"):
        next(home.listen())
