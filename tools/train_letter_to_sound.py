"""Fits English's letter-to-sound to CMUdict, and prints its errors on one word in forty, which it does not learn from.

python tools/train_letter_to_sound.py      (needs PyTorch; about two minutes on one core)
"""

import zlib
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import nn

from voicecmd.lang.en import letter_to_sound
from voicecmd.lang.en.dictionary import dictionary_text, entry
from voicecmd.lang.en.letter_to_sound import HISTORY, LAYERS, LETTERS, LetterToSound, Numbers
from voicecmd.lang.en.units import UNITS, Phones

_WIDTH, _EPOCHS, _BATCH, _RATE = 224, 5, 512, 0.006
_ALIGNMENTS = 4
_RAREST_SOUND = 60  # a word with a rarer one is an abbreviation, or badly aligned
_BASE = len(UNITS)  # a sound's code is its two phones as digits, with 0 for none

Entry = tuple[str, Phones]


def aligned(entries: list[Entry]) -> list[tuple[str, list[int]]]:
    """The code of each letter's sound, by Viterbi training. It starts from the words with a phone for each letter."""
    shapes = defaultdict(list)
    for word, phones in entries:
        if len(phones) <= 2 * len(word):
            shapes[len(word), len(phones)].append((word, phones))
    groups = [
        (
            np.array([[LETTERS.index(letter) for letter in word] for word, _ in group]),
            np.array([[UNITS.index(phone) for phone in phones] for _, phones in group]),
        )
        for group in shapes.values()
    ]
    counts = np.full((len(LETTERS), _BASE**2), 0.1)
    for letters, numbers in groups:
        if letters.shape == numbers.shape:
            np.add.at(counts, (letters, numbers), 1)
    counts[:, 0] = 0.1 * counts.sum(axis=1)
    for _ in range(_ALIGNMENTS):
        scores = np.log(counts / counts.sum(axis=1, keepdims=True))
        codes = [_best_sounds(*group, scores) for group in groups]
        counts[:] = 0.1
        for (letters, _), found in zip(groups, codes, strict=True):
            np.add.at(counts, (letters, found), 1)
    words = [word for group in shapes.values() for word, _ in group]
    return list(zip(words, (row for found in codes for row in found.tolist()), strict=True))


def _best_sounds(letters: Numbers, phones: Numbers, scores: NDArray[np.float64]) -> Numbers:
    """For words of one shape at once."""
    last, before = np.pad(phones, ((0, 0), (1, 0))), np.pad(phones, ((0, 0), (2, 0)))[:, :-1]
    codes = np.stack([0 * last, last, _BASE * before + last])  # by phones taken, word, and phones used so far
    best, taken = np.where(last == 0, 0, -np.inf), []
    for column in letters.T:
        shifted = np.pad(best, ((0, 0), (2, 0)), constant_values=-np.inf)
        options = np.stack([best, shifted[:, 1:-1], shifted[:, :-2]]) + scores[column[:, None], codes]
        best = options.max(axis=0)
        taken.append((options >= best - 1e-9).argmax(axis=0))  # so that "ll" is split alike in every word
    words, used, found = np.arange(len(letters)), np.full(len(letters), phones.shape[1]), []
    for choice in reversed(taken):
        found.append(codes[choice[words, used], words, used])
        used = used - choice[words, used]
    return np.column_stack(found[::-1])


def fit(words: list[tuple[str, list[int]]]) -> dict[str, NDArray[np.generic]]:
    counts = Counter(code for _, codes in words for code in codes)
    numbers = {code: n for n, code in enumerate(sorted(c for c in counts if counts[c] >= _RAREST_SOUND))}
    kept = [(word, [numbers[code] for code in codes]) for word, codes in words if numbers.keys() >= set(codes)]
    following = [(s + [0] * HISTORY)[n : n + HISTORY] for _, s in kept for n in range(1, len(s) + 1)]
    letters = np.concatenate([letter_to_sound.letter_inputs(word) for word, _ in kept])
    inputs = torch.from_numpy(np.hstack([letters, letter_to_sound.sound_inputs(np.array(following), len(numbers))]))
    labels = torch.tensor([sound for _, sounds in kept for sound in sounds])

    torch.manual_seed(1)
    first = nn.EmbeddingBag(letter_to_sound.sound_inputs(np.array(len(numbers)), len(numbers))[-1], _WIDTH, mode="sum")
    nn.init.normal_(first.weight, std=0.1)
    hidden, output = nn.Linear(_WIDTH, _WIDTH), nn.Linear(_WIDTH, len(numbers))
    network = nn.Sequential(first, nn.ReLU(), hidden, nn.ReLU(), output)
    batches = [batch for _ in range(_EPOCHS) for batch in torch.randperm(len(labels)).chunk(len(labels) // _BATCH)]
    optimizer = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    for step, batch in enumerate(batches):
        optimizer.param_groups[0]["lr"] = _RATE * min((step + 1) / 100, 1 - step / len(batches))
        optimizer.zero_grad()
        torch.autograd.backward(nn.functional.cross_entropy(network(inputs[batch]), labels[batch]))
        optimizer.step()

    sounds = [" ".join(UNITS[digit] for digit in divmod(code, _BASE) if digit) for code in numbers]
    arrays: dict[str, NDArray[np.generic]] = {"sounds": np.array(sounds)}
    matrices = first.weight, *(torch.vstack([layer.weight.T, layer.bias]) for layer in (hidden, output))
    for name, matrix in zip(LAYERS, (matrix.detach().numpy() for matrix in matrices), strict=True):
        scale = np.abs(matrix).max(axis=1, keepdims=True) / 127
        arrays |= {name: np.rint(matrix / scale).astype(np.int8), f"{name}_scale": scale}
    return arrays


def main() -> None:
    entries = [entry(line) for line in dictionary_text().splitlines()]
    learned, unseen = [], defaultdict(set)
    for word, phones in (one for one in entries if set(one[0]) <= set(LETTERS)):
        if zlib.crc32(word[:6].encode()) % 40:  # by the first letters, so that a word's inflections go with it
            learned.append((word, phones))
        else:
            unseen[word].add(phones)
    arrays = fit(aligned(learned))
    np.savez_compressed(Path(letter_to_sound.__file__).with_name(letter_to_sound.WEIGHTS), allow_pickle=False, **arrays)
    guesses = dict(zip(unseen, map(LetterToSound(arrays).guess, unseen), strict=True))
    for name, count in (("the first guess", 1), ("either guess", 2)):
        right = sum(bool(unseen[word] & set(guesses[word][:count])) for word in unseen)
        print(f"{name} is exactly right for {right / len(unseen):.1%} of {len(unseen):,} words")


if __name__ == "__main__":
    main()
