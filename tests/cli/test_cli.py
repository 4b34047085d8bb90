"""The commands as a shell runs them."""

import os
import shutil
import subprocess
import sys
from unittest.mock import Mock

import pytest
import soundfile
from support import LIGHT, RATE, TEMPERATURE, clip, clip_path, json_lines, silence

from voicecmd import recognizer
from voicecmd.cli.main import main


def test_demo(cli):
    done = cli("demo")
    lines = done.stdout.splitlines()
    assert done.returncode == 0
    assert f"{LIGHT}  ->  turn_on room=living_room device=灯" in lines[0]
    assert ["rejected" in line for line in lines] == [False] * 4 + [True]


def test_json_lines_and_one_bad_file_among_good_ones(cli, tmp_path):
    soundfile.write(tmp_path / "quiet.wav", silence(1), RATE)
    shutil.copy(clip_path("2-temperature"), tmp_path / "命令.ogg")
    files = "./命令.ogg", "absent.wav", "--json", "quiet.wav", clip_path("5-talk")
    done = cli("recognize", *files, env={"PYTHONIOENCODING": "ascii"})
    command, quiet, talk = json_lines(done.stdout)
    assert done.returncode == 2
    assert done.stderr == "voicecmd: absent.wav: cannot read the recording: there is no such file. Check the path.\n"
    assert command.keys() == quiet.keys() == talk.keys()
    assert (command["file"], command["text"], command["slots"]) == ("./命令.ogg", TEMPERATURE, {"degrees": 26})
    assert quiet == {
        "file": "quiet.wav", "status": "no_speech", "intent": None, "slots": {}, "text": "", "pinyin": "",
        "confidence": 0, "start": 0, "end": 0, "reason": None, "wake": None,
        "context": None, "spans": {}, "transcript": None,
    }  # fmt: skip
    assert (talk["status"], talk["intent"], talk["reason"]) == ("rejected", None, "low_confidence")


def test_a_result_comes_while_the_pipe_is_still_open():
    command = [sys.executable, "-m", "voicecmd", "recognize", "-", "--json"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(clip("1-light").tobytes() + silence(1).tobytes())
        process.stdin.flush()
        (line,) = json_lines(process.stdout.readline().decode())
    assert (line["file"], line["text"], process.returncode) == ("-", LIGHT, 0)


@pytest.mark.skipif(sys.platform == "win32", reason="needs /dev/stdin")
def test_a_pipe_given_by_its_path(cli):
    done = cli("recognize", "/dev/stdin", "--json", stdin=clip_path("1-light").read_bytes())
    assert json_lines(done.stdout)[0]["text"] == LIGHT


def test_a_cut_recording_warns_and_succeeds(cli, tmp_path):
    soundfile.write(tmp_path / "a.wav", clip("1-light"), RATE)
    (tmp_path / "a.wav").write_bytes((tmp_path / "a.wav").read_bytes()[:-4000])
    done = cli("recognize", "a.wav")
    assert (done.returncode, LIGHT in done.stdout) == (0, True)
    assert done.stderr.startswith("voicecmd: warning: a.wav: the recording is cut short")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--grammar", "absent.txt"], "absent.txt: cannot read the grammar"),
        (["--grammar", "bad.yaml"], "bad.yaml:2: there is no list named `room`"),
        (["--model", "fr"], "fr: cannot read the model"),
        (["--model", "bad.yaml"], "bad.yaml: this is not a voicecmd model"),
    ],
)
def test_bad_input_gives_one_message_and_status_2(cli, tmp_path, flags, message):
    (tmp_path / "bad.yaml").write_text("commands:\n  a: 开{room}", encoding="utf-8")
    done = cli("recognize", *flags, clip_path("1-light"))
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert message in done.stderr


def test_threshold(cli):
    assert "rejected" in cli("recognize", "--threshold", "1", clip_path("1-light")).stdout
    done = cli("recognize", "--threshold", "80", clip_path("1-light"))
    assert (done.returncode, "not a number from 0 to 1" in done.stderr) == (2, True)


def test_a_file_name_cannot_steer_the_terminal(cli):
    assert "a\\x1b[2J.wav" in cli("recognize", "a\x1b[2J.wav").stderr


def test_a_closed_output_ends_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "voicecmd", "recognize", clip_path("1-light")]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_an_enrolled_word_is_removed_in_any_letter_case(cli):
    cli("enroll", "--profile", "me", "Good Night", clip_path("1-light"))
    assert cli("enroll", "--profile", "me", "--remove", "good night").stderr == "Removed Good Night.\n"
    assert cli("enroll", "--profile", "me", "--list").stdout == ""


def test_recognize_makes_no_engine_for_a_stream(monkeypatch, capsys):
    """Each checks the whole model, which for a large one is a good part of a start."""
    hearer_of = Mock(wraps=recognizer.hearer_of)
    monkeypatch.setattr(recognizer, "hearer_of", hearer_of)
    assert main(["recognize", str(clip_path("1-light"))]) == 0
    assert LIGHT in capsys.readouterr().out
    assert hearer_of.call_count == 1
