"""The library that every export holds: the core's sources, and the tables as C."""

from collections.abc import Collection, Sequence
from importlib import resources
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from .. import __version__
from .._core import ffi, lib
from ..core.engine import Engine, Tables
from . import c_text
from .folder import CORE, LISTING, PLAIN_C, Files, Project, write

VERSION = 1
# On a Cortex-M4. The tests hold all three to the firmware that is built.
CODE_BYTES = 104 << 10
STACK_BYTES = 5120
PROGRAM_BYTES = 384  # the variables of native/firmware, with its 10 ms of audio
LICENCE = "voicecmd_licence.txt"
_STAMP = f"Written by voicecmd {__version__}; the next export replaces it."
_CMAKE_LIBRARY = """add_library(voicecmd_bundle STATIC ${VOICECMD_SOURCES})
target_include_directories(voicecmd_bundle PUBLIC "${CMAKE_CURRENT_LIST_DIR}")
target_compile_features(voicecmd_bundle PRIVATE c_std_99)
# Unoptimized, the core is too slow for a microcontroller, so this holds in a debug build too.
target_compile_options(voicecmd_bundle PRIVATE $<$<C_COMPILER_ID:GNU,Clang,AppleClang,ARMClang>:-O2>)
"""


class Needs(NamedTuple):
    """Bytes, on a 32-bit microcontroller."""

    tables: int
    memory: int

    @property
    def flash(self) -> int:
        return self.tables + CODE_BYTES

    @property
    def ram(self) -> int:
        return self.memory + STACK_BYTES + PROGRAM_BYTES


def needs_of(tables: Tables) -> Needs:
    size = len(tables.model.data) + len(tables.graph) + len(tables.templates)
    return Needs(size, Engine.of(tables).memory_size)


def _memory_size(tables: Tables) -> str:
    """A C expression. Only vc_recognizer holds pointers, so wider ones than the host's can at most double it."""
    size, pointer, fixed = Engine.of(tables).memory_size, ffi.sizeof("void *"), lib.VC_RECOGNIZER_SIZE
    return f"({size} + (sizeof(void *) > {pointer} ? {-(-fixed // 8) * 8} : 0))"


def native_files(folder: str) -> Files:
    """All those under a folder of native/, by their paths in it."""
    found: Files = {}
    for entry in sorted(resources.files("voicecmd.native").joinpath(folder).iterdir(), key=lambda entry: entry.name):
        if entry.is_dir():
            found |= {f"{entry.name}/{name}": data for name, data in native_files(f"{folder}/{entry.name}").items()}
        else:
            found[entry.name] = entry.read_bytes()
    return found


def core_files() -> Files:
    """The core's sources and headers, by their names, which are unique."""
    files = native_files("include") | native_files("kernels") | native_files("src")
    return dict(sorted((PurePosixPath(path).name, data) for path, data in files.items() if path.endswith((".c", ".h"))))


def library_files(tables: Tables, threshold: float) -> Files:
    return {
        "voicecmd_bundle.h": _header(tables).encode(),
        "voicecmd_bundle.c": _source(tables, threshold).encode(),
        LICENCE: native_files("bundle")["licence.txt"],
        **{f"{CORE}/{name}": data for name, data in core_files().items()},
    }


def export(tables: Tables, threshold: float, folder: Path) -> list[str]:
    """Writes the folder of plain C. Returns the names of the user's own files, which are left as they are."""
    made = library_files(tables, threshold)
    made[LISTING] = (cmake_listing(made) + _CMAKE_LIBRARY).encode()
    starters = {name: data for name, data in native_files("bundle").items() if name in ("main.c", "CMakeLists.txt")}
    return write(Project(PLAIN_C, made, starters), folder)


def _enum(kind: str, names: Sequence[str]) -> str:
    prefix = f"VC_{kind.upper()}_"
    lines = zip(c_text.identifiers(prefix, names), map(c_text.comment, names), strict=True)
    members = "".join(f"    {name}, {comment}\n" for name, comment in lines)
    return f"typedef enum {{\n{members}    {prefix}COUNT\n}} vc_bundle_{kind};"


def _header(tables: Tables) -> str:
    return f"""/* {_STAMP} */
#ifndef VOICECMD_BUNDLE_H
#define VOICECMD_BUNDLE_H

#include "{CORE}/voicecmd.h"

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
    parts = {"model": tables.model.data[:], "graph": tables.graph, "profile": tables.templates}
    parts = {name: data for name, data in parts.items() if data}
    arrays = "\n".join(
        c_text.table(name, data, "VC_MODEL_ATTRIBUTES " * (name == "model")) for name, data in parts.items()
    )
    fields = "".join(f"    config.{name} = {name};\n    config.{name}_size = sizeof {name};\n" for name in parts)
    return f"""/* {_STAMP} */
#include "voicecmd_bundle.h"

#ifndef VC_MODEL_ATTRIBUTES /* a build may define it, to give the model a section of its own */
#define VC_MODEL_ATTRIBUTES
#endif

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


def cmake_listing(names: Collection[str]) -> str:
    """Sets VOICECMD_SOURCES and VOICECMD_HEADERS."""
    text = f"# {_STAMP}\n"
    for variable, suffix in (("VOICECMD_SOURCES", ".c"), ("VOICECMD_HEADERS", ".h")):
        listed = "".join(f"  {name}\n" for name in names if name.endswith(suffix))
        text += f'set({variable}\n{listed})\nlist(TRANSFORM {variable} PREPEND "${{CMAKE_CURRENT_LIST_DIR}}/")\n'
    return text
