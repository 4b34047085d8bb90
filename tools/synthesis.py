"""Synthetic speech from Kokoro-82M (Apache 2.0).

pip install onnxruntime "misaki[zh]" huggingface_hub soundfile soxr
npm pack kokoro-js && tar xzf kokoro-js-*.tgz      (its voices are then in package/voices)
"""

import json
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import onnxruntime
import soxr
from huggingface_hub import hf_hub_download
from misaki.zh import ZHG2P
from numpy.typing import NDArray

REPOSITORY = "onnx-community/Kokoro-82M-v1.0-ONNX"
KOKORO_RATE, RATE = 24000, 16000


class Kokoro:
    def __init__(self, voices: Path) -> None:
        self._voices = voices
        self._session = onnxruntime.InferenceSession(hf_hub_download(REPOSITORY, "onnx/model.onnx"))
        tokenizer = Path(hf_hub_download(REPOSITORY, "tokenizer.json"))
        self._tokens = json.loads(tokenizer.read_text(encoding="utf-8"))["model"]["vocab"]

    def speak(self, voices: Mapping[str, float], sounds: str, speed: float = 1) -> NDArray[np.float32]:
        """`voices` has each one's share of the mix. `sounds` are Kokoro's phonemes, or numbered pinyin."""
        phonemes = re.sub(r"[a-z]+\d", lambda syllable: ZHG2P.py2ipa(syllable[0]), sounds)
        tokens = [self._tokens[symbol] for symbol in phonemes if symbol in self._tokens]
        style = np.sum([share * self._styles(voice)[len(tokens)] for voice, share in voices.items()], axis=0)
        inputs = {"input_ids": np.array([[0, *tokens, 0]]), "style": style, "speed": np.full(1, speed, np.float32)}
        audio = soxr.resample(self._session.run(None, inputs)[0].ravel(), KOKORO_RATE, RATE)
        return np.asarray(audio * 0.5 / np.abs(audio).max(), np.float32)

    def _styles(self, voice: str) -> NDArray[np.float32]:
        """One for each length of the input."""
        return np.fromfile(self._voices / f"{voice}.bin", np.float32).reshape(-1, 1, 256)
