"""A static page, with the core and the tables compiled to WebAssembly."""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from ..core.engine import Tables
from ..errors import VoicecmdError, install_hint
from . import bundle
from .boards import listener_files
from .folder import Files, Project
from .menu import menu_of

_FLAGS = "-O2 -std=c99 -ffreestanding -nostdlib -mbulk-memory -s -Wl,--no-entry,-z,stack-size=65536"


def project_for(tables: Tables, threshold: float, wake: str | None = None) -> Project:
    """`wake` is shown where the graph holds no wake phrase, as when it is an enrolled word."""
    sources = bundle.library_files(tables, threshold) | listener_files() | bundle.native_files("targets/wasm")
    starters = bundle.native_files("targets/web")
    made = {name: starters.pop(name) for name in list(starters) if name.startswith("voicecmd")}
    made["voicecmd.wasm"] = _compile(sources)
    made["voicecmd_commands.json"] = json.dumps(menu_of(tables, wake), ensure_ascii=False, indent=1).encode()
    made[bundle.LICENCE] = sources[bundle.LICENCE].replace(b"voicecmd_bundle.c", b"voicecmd.wasm")
    return Project("web", made, starters)


def _compilers() -> Iterator[list[str]]:
    if clang := shutil.which("clang"):
        yield [clang, "--target=wasm32", "-Wl,--stack-first"]  # as Zig does: an overflow traps, and spoils no table
    if find_spec("ziglang"):
        yield [sys.executable, "-m", "ziglang", "cc", "--target=wasm32-freestanding"]


def _compile(sources: Files) -> bytes:
    """Tries each compiler, as a clang may lack the WebAssembly target, like Apple's, or the linker."""
    why = "neither clang nor the extra `web` is installed"
    with tempfile.TemporaryDirectory() as scratch:
        for name, data in sources.items():
            Path(scratch, name).parent.mkdir(exist_ok=True)
            Path(scratch, name).write_bytes(data)
        for compiler in _compilers():
            command = [*compiler, *_FLAGS.split(), "-o", "out.wasm", *(name for name in sources if name.endswith(".c"))]
            done = subprocess.run(command, cwd=scratch, capture_output=True, encoding="utf-8", errors="replace")
            if not done.returncode:
                return Path(scratch, "out.wasm").read_bytes()
            lines = done.stderr.strip().splitlines() or [f"status {done.returncode}"]
            why = "this one failed with " + next((line for line in lines if "error" in line), lines[-1])
    raise VoicecmdError(
        f"The page needs a compiler for WebAssembly, and {why}. On Debian: sudo apt install clang lld. "
        f"Or, on any system: {install_hint('web')}"
    )
