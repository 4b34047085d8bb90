"""Builds native/firmware around a bundle, and plays audio through it under QEMU."""

import io
import re
import shutil
import struct
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from importlib import resources
from pathlib import Path
from typing import NamedTuple

from ..audio.convert import Samples
from ..core.engine import result_of
from ..errors import VoicecmdError
from ..host import usable_cores
from ..result import Result, slot_value
from .bundle import STACK_BYTES

_QEMU_FLAGS = "-display none -serial none -monitor none -semihosting -icount shift=0 -kernel"
_END_OF_STREAM = -1


class Tools(NamedTuple):
    """Those of one family of CPUs."""

    prefix: str  # of the compiler and binutils
    qemu: str
    machine: str  # QEMU's arguments
    packages: str  # Debian's

    @property
    def cure(self) -> str:
        return f"sudo apt install cmake make {self.packages}"


_ARM = Tools(
    "arm-none-eabi", "qemu-system-arm", "-M mps2-an386", "gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm"
)
_RISCV = Tools(
    "riscv64-unknown-elf",
    "qemu-system-riscv32",
    "-M virt -bios none -cpu rv32,a=off,f=off,d=off",
    "gcc-riscv64-unknown-elf picolibc-riscv64-unknown-elf qemu-system-misc",
)


def tools_of(cpu: str) -> Tools:
    return _RISCV if cpu.startswith("rv32") else _ARM


class Budget(NamedTuple):
    flash_kb: int = 1024
    ram_kb: int = 128


class Firmware(NamedTuple):
    """The sizes are bytes. The stack is part of the RAM, and the code of the flash."""

    path: Path
    flash: int
    ram: int
    code: int
    tools: Tools


class Played(NamedTuple):
    results: list[Result]
    instructions: int
    stack: int  # the most bytes in use so far


def _run(*command: str | Path, folder: Path | None = None) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace"
    )


def require(tools: Tools, *programs: str) -> None:
    for program in programs:
        if not shutil.which(program):
            raise VoicecmdError(f"The firmware needs {program}, which is not installed. On Debian: {tools.cure}")


def build(bundle: Path, folder: Path, budget: Budget, cpu: str = "cortex-m4", settings: Sequence[str] = ()) -> Firmware:
    """`settings` are more arguments for CMake."""
    tools = tools_of(cpu)
    require(tools, "cmake", f"{tools.prefix}-gcc")
    _forget_another_compiler(folder, tools)
    values = {"BUNDLE": bundle.resolve(), "CPU": cpu, "STACK_BYTES": STACK_BYTES}
    values |= {"FLASH_KB": budget.flash_kb, "RAM_KB": budget.ram_kb}
    source = str(resources.files("voicecmd.native").joinpath("firmware"))
    for arguments in (
        ["-S", source, "-B", str(folder), *(f"-D{name}={value}" for name, value in values.items()), *settings],
        ["--build", str(folder), "--parallel", str(usable_cores())],
    ):
        if (done := _run("cmake", *arguments)).returncode:
            raise VoicecmdError(_why_not_built(done.stdout + done.stderr, budget, tools))
    path = folder / "firmware.elf"
    sizes = {
        name: int(size)
        for name, size in re.findall(r"^(\S+) +(\d+)", _run(f"{tools.prefix}-size", "-A", path).stdout, re.M)
    }
    flash, ram = (".text", ".rodata", ".ARM.exidx", ".data"), (".stack", ".data", ".bss")
    in_flash, in_ram = (sum(sizes.get(name, 0) for name in part) for part in (flash, ram))
    return Firmware(path, in_flash, in_ram, sizes[".text"], tools)


def _forget_another_compiler(folder: Path, tools: Tools) -> None:
    """CMake keeps a folder's first compiler and addresses for good."""
    cache = folder / "CMakeCache.txt"
    if cache.is_file() and tools.prefix.encode() not in cache.read_bytes():
        cache.unlink()
        shutil.rmtree(folder / "CMakeFiles", ignore_errors=True)


def _why_not_built(log: str, budget: Budget, tools: Tools) -> str:
    if over := re.search(r"region `(RAM|FLASH)' overflowed by (\d+)", log):
        region, limit = over[1].lower(), budget.ram_kb if over[1] == "RAM" else budget.flash_kb
        return (
            f"The firmware needs {int(over[2]):,} bytes more than {limit} KB of {region.replace('ram', 'RAM')}. "
            f"Use fewer commands, or give your chip's size with --{region}."
        )
    errors = [line.strip() for line in log.splitlines() if re.search(r"error\b|cannot find", line, re.IGNORECASE)]
    return f"The firmware did not build: {' '.join(errors[:3]) or log[-300:]} Check the tools: {tools.cure}"


def play(firmware: Firmware, streams: Iterable[Iterable[Samples]], scratch: Path) -> list[Played]:
    """Each stream is heard on its own, as a file is."""
    tools = firmware.tools
    require(tools, tools.qemu)
    with (scratch / "audio").open("wb") as audio:
        for blocks in streams:
            data = b"".join(block.astype("<i2").tobytes() for block in blocks)
            audio.write(struct.pack("<I", len(data) // 2) + data)
    done = _run(tools.qemu, *tools.machine.split(), *_QEMU_FLAGS.split(), firmware.path.resolve(), folder=scratch)
    if done.returncode:
        why = (done.stdout + done.stderr).strip()[-300:]
        raise VoicecmdError(f"{firmware.path}: the firmware stopped under QEMU: {why}. Build it again in a new folder.")
    return list(_read_results((scratch / "results").read_bytes()))


def _read_results(data: bytes) -> Iterator[Played]:
    """What native/firmware/board_qemu.c wrote."""
    stream, results = io.BytesIO(data), list[Result]()

    def number() -> int:
        return int.from_bytes(stream.read(8), "little", signed=True)

    def text() -> str:
        return stream.read(number()).decode()

    while stream.tell() < len(data):
        if (status := number()) == _END_OF_STREAM:
            yield Played(results, number(), number())
            results = []
        else:
            reason, confidence, span = number(), number(), (number(), number())
            intent, words, wake, context = text(), (text(), text()), text(), text()
            slots = [(text(), slot_value(number(), text(), number()), (number(), number())) for _ in range(number())]
            results.append(result_of(status, reason, confidence, span, intent, words, slots, wake, context))
