"""The rows that a run makes once and uses several times."""

import os
from collections import Counter

import numpy as np

from voicecmd.training.data.stock import Stock, chosen_rows, filling, rows_needed

RECORD = np.dtype([("number", "<i4", 300), ("maker", "<i4")])


def stock_of(path, made):
    def make(n):
        made.append(n)
        return [np.array((np.full(300, n + 1), os.getpid()), RECORD)]

    return Stock({path: RECORD}, make)


def test_a_row_is_made_once_unless_it_was_cut_short(tmp_path):
    path, made = tmp_path / "rows.bin", []
    assert stock_of(path, made).read([5, 2, 5])[0]["number"][:, -1].tolist() == [6, 3, 6]
    os.truncate(path, path.stat().st_size - 100)
    assert stock_of(path, made).read([2, 3, 5])[0]["number"][:, -1].tolist() == [3, 4, 6]
    assert Counter(made) == {2: 1, 3: 1, 5: 2}


def test_other_processes_fill_a_stock_with_the_same_rows(tmp_path):
    stock = stock_of(tmp_path / "rows.bin", [])
    with filling([stock], 40, 2):
        (rows,) = stock.read(range(42))
    assert rows["number"][:, 0].tolist() == [*range(1, 43)]
    assert (rows["maker"] == os.getpid()).tolist() == [False] * 40 + [True] * 2


def test_every_row_is_used_and_the_first_ones_are_not_worn_out():
    rng = np.random.default_rng(0)
    uses = np.bincount([n for drawn in range(0, 80000, 16) for n in chosen_rows(drawn, 16, 8, rng)])
    assert (len(uses), uses.sum(), uses[rows_needed(0, 8) :].min()) == (rows_needed(80000, 8), 80000, 1)
    assert uses[: len(uses) // 10].mean() < 2 * 8
