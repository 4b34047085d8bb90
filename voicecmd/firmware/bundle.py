"""Writes the folder of `voicecmd export`."""

import re
from collections.abc import Sequence
from importlib import resources
from pathlib import Path
from typing import NamedTuple

from .. import __version__
from .._core import ffi, lib
from ..core.engine import Engine, Tables
from ..errors import VoicecmdError
from ..files import explain, replacing
from . import c_text

VERSION = 1
CODE_BYTES = 60 << 10  # of the core on a Cortex-M4, and of its stack; tests/test_firmware.py holds both to the truth
STACK_BYTES = 3584
_CORE = "voicecmd_core"
_CMAKE = "voicecmd.cmake"
_STAMP = f"Written by voicecmd {__version__}; the next export replaces it."


class Needs(NamedTuple):
    """Bytes, on a 32-bit microcontroller."""

    tables: int
    memory: int

    @property
    def flash(self) -> int:
        return self.tables + CODE_BYTES

    @property
    def ram(self) -> int:
        return self.memory + STACK_BYTES


def needs_of(tables: Tables) -> Needs:
    size = len(tables.model.data) + len(tables.graph) + len(tables.templates)
    return Needs(size, Engine.of(tables).memory_size)


def _memory_size(tables: Tables) -> str:
    """A C expression. Only vc_recognizer holds pointers, so wider ones than the host's can at most double it."""
    size, pointer, fixed = Engine.of(tables).memory_size, ffi.sizeof("void *"), lib.VC_RECOGNIZER_SIZE
    return f"({size} + (sizeof(void *) > {pointer} ? {-(-fixed // 8) * 8} : 0))"


def core_files() -> dict[str, bytes]:
    """The core's sources and headers, by their names, which are unique."""
    native = resources.files("voicecmd.native")
    folders = [native.joinpath(part) for part in ("include", "kernels", "src")]
    folders += [entry for entry in folders[-1].iterdir() if entry.is_dir()]
    files = [file for folder in folders for file in folder.iterdir() if file.name.endswith((".c", ".h"))]
    return {file.name: file.read_bytes() for file in sorted(files, key=lambda file: file.name)}


def export(tables: Tables, threshold: float, folder: Path) -> list[str]:
    """Returns the names of the user's own files, which were there already and are left as they are."""
    native = resources.files("voicecmd.native")
    core = {f"{_CORE}/{name}": data for name, data in core_files().items()}
    made = {
        "voicecmd_bundle.h": _header(tables),
        "voicecmd_bundle.c": _source(tables, threshold),
        "voicecmd_licence.txt": native.joinpath("bundle/licence.txt").read_text(encoding="utf-8"),
        _CMAKE: _cmake([name for name in core if name.endswith(".c")]),
    }
    starters = {name: native.joinpath(f"bundle/{name}").read_bytes() for name in ("main.c", "CMakeLists.txt")}
    try:
        (folder / _CORE).mkdir(parents=True, exist_ok=True)
        kept = [name for name in starters if (folder / name).exists()]
        for name in _sources_of_the_last_export(folder) - core.keys():
            (folder / name).unlink(missing_ok=True)
        for name, data in {**core, **starters, **{name: text.encode() for name, text in made.items()}}.items():
            if name not in kept:
                _write_if_changed(folder / name, data)
        return [name for name in kept if (folder / name).read_bytes() != starters[name]]
    except (FileExistsError, NotADirectoryError):
        raise VoicecmdError(f"{folder}: a file is in the way. Name a folder, new or old, with -o.") from None
    except OSError as problem:
        raise VoicecmdError(f"{problem.filename or folder}: cannot export: {explain(problem)}") from None


def _sources_of_the_last_export(folder: Path) -> set[str]:
    listing = (folder / _CMAKE).read_text(encoding="utf-8", errors="replace") if (folder / _CMAKE).exists() else ""
    return set(re.findall(rf"{_CORE}/\w+\.c", listing))


def _write_if_changed(path: Path, data: bytes) -> None:
    """So that a build after a new grammar compiles only that."""
    if not (path.is_file() and path.read_bytes() == data):
        with replacing(path) as stream:
            stream.write(data)


def _enum(kind: str, names: Sequence[str]) -> str:
    prefix = f"VC_{kind.upper()}_"
    lines = zip(c_text.identifiers(prefix, names), map(c_text.comment, names), strict=True)
    members = "".join(f"    {name}, {comment}\n" for name, comment in lines)
    return f"typedef enum {{\n{members}    {prefix}COUNT\n}} vc_bundle_{kind};"


def _header(tables: Tables) -> str:
    return f"""/* {_STAMP} */
#ifndef VOICECMD_BUNDLE_H
#define VOICECMD_BUNDLE_H

#include "{_CORE}/voicecmd.h"

#define VC_BUNDLE_VERSION {VERSION}

/* The bytes that vc_bundle_init needs, a multiple of 8. */
#define VC_BUNDLE_MEMORY_SIZE {_memory_size(tables)}

#ifdef __cplusplus
extern "C" {{
#endif

/* The values of vc_result's `intent`. */
{_enum("intent", tables.intents)}

{_enum("slot", tables.slots)}

/* vc_init with the exported tables and threshold. */
vc_error vc_bundle_init(void *memory, size_t size, vc_recognizer **recognizer);

vc_bundle_slot vc_bundle_slot_of(const vc_slot *slot);

#ifdef __cplusplus
}}
#endif

#endif
"""


def _source(tables: Tables, threshold: float) -> str:
    parts = {"model": tables.model.data, "graph": tables.graph, "profile": tables.templates}
    parts = {name: data for name, data in parts.items() if data}
    arrays = "\n".join(c_text.table(name, data) for name, data in parts.items())
    fields = "".join(f"    config.{name} = {name};\n    config.{name}_size = sizeof {name};\n" for name in parts)
    return f"""/* {_STAMP} */
#include "voicecmd_bundle.h"

{arrays}
vc_error vc_bundle_init(void *memory, size_t size, vc_recognizer **recognizer) {{
    vc_config config = {{NULL, 0, NULL, 0, NULL, 0}};
{fields}    vc_error error = vc_init(&config, memory, size, recognizer);
    return error ? error : vc_set_threshold(*recognizer, {round(threshold * lib.VC_CONFIDENCE_ONE)});
}}

vc_bundle_slot vc_bundle_slot_of(const vc_slot *slot) {{
    static const char *const names[] = {{{"".join(f"{c_text.string(name)}, " for name in tables.slots)}NULL}};
    int n = 0;
    for (; names[n]; n++) {{
        const char *a = names[n], *b = slot->name;
        while (*a && *a == *b) a++, b++;
        if (*a == *b) break;
    }}
    return (vc_bundle_slot)n;
}}
"""


def _cmake(sources: list[str]) -> str:
    listed = "".join(f"  {name}\n" for name in ("voicecmd_bundle.c", *sources))
    return f"""# {_STAMP}
set(VOICECMD_SOURCES
{listed})
list(TRANSFORM VOICECMD_SOURCES PREPEND "${{CMAKE_CURRENT_LIST_DIR}}/")
add_library(voicecmd_bundle STATIC ${{VOICECMD_SOURCES}})
target_include_directories(voicecmd_bundle PUBLIC "${{CMAKE_CURRENT_LIST_DIR}}")
target_compile_features(voicecmd_bundle PRIVATE c_std_99)
# Unoptimized, the core is too slow for a microcontroller, so this holds in a debug build too.
target_compile_options(voicecmd_bundle PRIVATE $<$<C_COMPILER_ID:GNU,Clang,AppleClang,ARMClang>:-O2>)
"""
