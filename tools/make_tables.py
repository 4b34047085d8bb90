"""Write the core's constant tables: python tools/make_tables.py > native/src/base/tables.c"""

import textwrap

import numpy as np
from numpy.typing import NDArray


def table(kind: str, name: str, values: NDArray[np.float64]) -> str:
    numbers = ", ".join(str(int(value)) for value in np.rint(values))
    body = textwrap.fill(numbers, 116, initial_indent="    ", subsequent_indent="    ")
    return f"const {kind} vc_{name}[{len(values)}] = {{\n{body}\n}};\n"


def source() -> str:
    low, high = np.log1p(np.array([100, 7500]) / 700)
    mel_edges_hz = 700 * np.expm1(np.linspace(low, high, 42))
    low_pass = np.sinc(np.arange(-7, 8) * 2 * 1200 / 16000) * np.hanning(17)[1:-1]
    turns = np.concatenate([power * np.arange(size // 4) / size for size in (32, 128, 512) for power in (1, 2, 3)])
    reversals = [(i, int(f"{i:09b}"[::-1], 2)) for i in range(512)]
    tables = [
        table("int32_t", "factor_table_q31", (2**31 - 1) * np.exp(-2j * np.pi * turns).view(float)),
        table("uint16_t", "swap_table", np.array([pair for pair in reversals if pair[0] < pair[1]], float).ravel()),
        table("int16_t", "window_table_q15", 32767 * np.sin(np.pi * (np.arange(400) + 0.5) / 400) ** 2),
        table("uint16_t", "mel_edge_table_q4", 16 * mel_edges_hz * 512 / 16000),
        table("int16_t", "low_pass_table_q15", 2**15 * low_pass / low_pass.sum()),
        table("int16_t", "dct_table_q10", 2**10 * np.cos(np.pi * np.outer(range(14), np.arange(0.5, 40)) / 40).ravel()),
        table("uint16_t", "log2_table_q15", 2**15 * np.log2(1 + np.arange(33) / 32)),
        table("uint16_t", "logistic_table_q15", 2**15 / (1 + np.exp(-np.arange(41) / 4))),
    ]
    return "\n".join(['/* Written by tools/make_tables.py. */\n/* clang-format off */\n#include "tables.h"\n', *tables])


if __name__ == "__main__":
    print(source(), end="")
