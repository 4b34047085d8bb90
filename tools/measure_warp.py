"""Does the streaming warp keep the gain of the thesis's per-utterance warp?

    python tools/measure_warp.py RECIPE DATA WORK

WORK is the work folder of a run of that recipe, whose alignment gives the labels. One Gaussian a state is fitted on
low voices, and then names the unit of each frame of speech in short stretches by other low voices, and by high ones.
"""

import argparse
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from voicecmd.audio.convert import Samples, to_samples
from voicecmd.features import THESIS_WARP, Features, extract, pitch_hz
from voicecmd.training.alignment import UNIT_OF_STATE, chain
from voicecmd.training.corpus import Clip, Corpus
from voicecmd.training.examples import Labels, excerpt
from voicecmd.training.fitting import Fitting
from voicecmd.training.flat_start import Gaussians, cepstra
from voicecmd.training.recipe import read_recipe

SYLLABLES = 4
LOW_HZ, HIGH_HZ = 150, 190


def mean_hz(features: Features) -> float:
    track = pitch_hz(features)
    return float(track[track > 0].mean()) if track.any() else 160


def per_utterance(samples: Samples) -> Features:
    factor = float(np.interp(mean_hz(extract(samples)), [55, 440], THESIS_WARP))  # equation 3-10
    return extract(samples, (factor, factor))


WARPS: dict[str, Callable[[Samples], Features]] = {
    "none": lambda samples: extract(samples, (0.9, 0.9)),  # the factor of a typical voice, for the same bandwidth
    "per utterance": per_utterance,
    "streaming": extract,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name in ("recipe", "data", "work"):
        parser.add_argument(name, type=Path)
    args = parser.parse_args()
    recipe, rng = read_recipe(args.recipe, args.data), np.random.default_rng(0)
    with ThreadPoolExecutor() as pool:
        corpus = Corpus(recipe, args.work, pool)
        alignment = Fitting(recipe, corpus, args.work / "checkpoint.pt", pool).alignment

    def stretches(clips: list[Clip], count: int) -> list[tuple[Samples, Labels]]:
        found = []
        for clip in (clips[n] for n in rng.integers(len(clips), size=count)):
            start = int(rng.integers(len(clip.syllables) - SYLLABLES + 1))
            piece = excerpt(corpus, alignment, clip, range(start, start + SYLLABLES), rng)
            found.append((to_samples(piece.audio), chain(clip.syllables)[piece.place]))
        return found

    first_set = next(iter(recipe.sets))
    voices: dict[str, list[Clip]] = {}
    for clip in corpus.clips:
        if clip.source == first_set and len(clip.syllables) >= SYLLABLES:
            voices.setdefault(clip.speaker, []).append(clip)
    pitch = {name: np.median([mean_hz(corpus.features[c.frames]) for c in some[:20]]) for name, some in voices.items()}
    low, high = [name for name in voices if pitch[name] < LOW_HZ], [name for name in voices if pitch[name] > HIGH_HZ]
    groups = {"fit": (low[::3] + low[1::3], 3000), "low": (low[2::3], 1000), "high": (high, 1000)}
    data = {key: stretches([c for name in names for c in voices[name][:20]], n) for key, (names, n) in groups.items()}
    print({key: f"{len(names)} speakers" for key, (names, _) in groups.items()})
    for name, warp in WARPS.items():
        frames = {key: np.concatenate([cepstra(warp(samples)) for samples, _ in some]) for key, some in data.items()}
        states = {key: np.concatenate([labels for _, labels in some]) for key, some in data.items()}
        model = Gaussians(frames["fit"], states["fit"])
        for key in ("low", "high"):
            speech = states[key] > 0
            right = UNIT_OF_STATE[model.score(frames[key][speech]).argmax(axis=1)] == UNIT_OF_STATE[states[key][speech]]
            print(f"{name:14}{key:5}{100 * right.mean():5.1f}% of {speech.sum()} frames")


if __name__ == "__main__":
    main()
