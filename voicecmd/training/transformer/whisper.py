"""Whisper's encoder as it was published, and the transformer that starts from it."""

import copy
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from huggingface_hub import hf_hub_download
from safetensors import SafetensorError, safe_open
from torch import Tensor, nn
from torch.nn import functional

from ...audio.convert import Samples
from ...core.features import BANDS, FEATURES, FRAME, LEVEL, Methods, extract
from ...errors import TrainingError
from ..data.examples import INPUT_SCALE
from ..data.spectrogram import MELS, STEP, spectrogram
from .layers import HEAD, Layer, Shape, Transformer, sinusoids

_WEIGHTS, _PREFIX = "model.safetensors", "model.encoder."
_RIDGE = 1e-4
_PARTS = {
    "attention_norm": "self_attn_layer_norm",
    "gather": "self_attn.out_proj",
    "perceptron_norm": "final_layer_norm",
    "expand": "fc1",
    "project": "fc2",
}


class Whisper(nn.Module):
    """Frozen. `name` is a model on Hugging Face, such as openai/whisper-base, or a folder with its weights."""

    def __init__(self, name: str) -> None:
        super().__init__()
        try:
            path = Path(name, _WEIGHTS) if Path(name).is_dir() else hf_hub_download(name, _WEIGHTS)
            with safe_open(path, "pt") as file:
                keys = [key for key in file.offset_keys() if key.startswith(_PREFIX)]
                self._take({key.removeprefix(_PREFIX): file.get_tensor(key).float() for key in keys})
        except (OSError, ValueError, KeyError, SafetensorError) as problem:
            raise TrainingError(
                f"{name}: cannot get Whisper's encoder from this ({str(problem).splitlines()[0]}). "
                f"Make `encoder` a name such as openai/whisper-base, or a folder with its {_WEIGHTS}."
            ) from None
        self.requires_grad_(False)

    def _take(self, weights: dict[str, Tensor]) -> None:
        def fill(module: nn.Module, name: str) -> None:
            module.load_state_dict({part: weights[f"{name}.{part}"] for part in ("weight", "bias")})

        self.width, bands, _ = weights["conv1.weight"].shape
        self.hidden = len(weights["layers.0.fc1.bias"])
        self.first, self.second = nn.Conv1d(bands, self.width, 3, 1, 1), nn.Conv1d(self.width, self.width, 3, 2, 1)
        self.layers = [Layer(self.width, self.hidden) for key in weights if key.endswith("fc1.bias")]
        self._registered, self.last_norm = nn.ModuleList(self.layers), nn.LayerNorm(self.width)
        self._positions = nn.Parameter(sinusoids(self.width))
        if self.width % HEAD or bands != MELS:
            raise ValueError(f"it must take {MELS} bands, and its width must be a multiple of {HEAD}")
        for module, name in (self.first, "conv1"), (self.second, "conv2"), (self.last_norm, "layer_norm"):
            fill(module, name)
        for n, layer in enumerate(self.layers):
            for ours, theirs in _PARTS.items():
                fill(layer.get_submodule(ours), f"layers.{n}.{theirs}")
            weights[f"layers.{n}.self_attn.k_proj.bias"] = torch.zeros(self.width)
            for part in "weight", "bias":
                weights[f"all.{part}"] = torch.cat([weights[f"layers.{n}.self_attn.{x}_proj.{part}"] for x in "qkv"])
            fill(layer.attend, "all")

    def forward(self, mels: Tensor, places: Tensor, rows: int = 1) -> Tensor:
        x = functional.gelu(self.second(functional.gelu(self.first(mels.T)))).T + self._positions[places]
        for layer in self.layers:
            x = layer(x, rows)
        result: Tensor = self.last_norm(x)
        return result


@torch.no_grad()
def grown_from(whisper: Whisper, delay: int, outputs: int, sounds: Sequence[Samples], methods: Methods) -> Transformer:
    """It takes the core's features. A linear map from those to Whisper's is fitted on `sounds`."""
    width, to_bands = whisper.width, _map_to_whisper(sounds, methods)
    transformer = Transformer(Shape.with_delay(width, whisper.hidden, len(whisper.layers), delay), outputs)
    for ours, theirs in zip(transformer.layers, whisper.layers, strict=True):
        ours.load_state_dict(theirs.state_dict())
    transformer.last_norm = copy.deepcopy(whisper.last_norm).requires_grad_()
    taps = torch.einsum("obt,ib->toi", whisper.first.weight, to_bands)
    first = transformer.first.weight.zero_().view(2, width, 2, FEATURES)  # by its step, and by the input's frame
    for step in range(2):
        for tap, weights in enumerate(taps):
            frame, half = divmod(step + tap, 2)
            first[step, :, frame, half * BANDS : (half + 1) * BANDS] += weights[:, :BANDS]
            first[step, :, frame, LEVEL] += weights[:, :BANDS].sum(1)
    assert whisper.first.bias is not None and whisper.second.bias is not None
    transformer.first.bias.copy_((whisper.first.bias + taps[:, :, BANDS].sum(0)).repeat(2))
    transformer.second.weight.copy_(whisper.second.weight.transpose(1, 2).flatten(1))
    transformer.second.bias.copy_(whisper.second.bias)
    for parameter in (*transformer.direct.parameters(), *transformer.last.parameters()):
        parameter.zero_()
    return transformer


def _map_to_whisper(sounds: Sequence[Samples], methods: Methods) -> Tensor:
    """By least squares. Its rows are for each of our bands, with the level put back, and then for 1."""
    inputs, targets = [], []
    for sound in sounds:
        features = torch.from_numpy(extract(sound, methods)) * INPUT_SCALE
        inputs.append((features[:, :LEVEL] + features[:, LEVEL, None]).reshape(-1, BANDS))
        audio = np.pad(sound[STEP // 2 :], (0, FRAME))  # our spectra lie between Whisper's
        targets.append(torch.from_numpy(spectrogram(np.divide(audio, 32768, dtype=np.float32))[: len(inputs[-1])]))
    x, y = functional.pad(torch.cat(inputs), (0, 1), value=1).double(), torch.cat(targets).double()
    solved: Tensor = torch.linalg.solve(x.T @ x + _RIDGE * len(x) * torch.eye(BANDS + 1), x.T @ y)
    return solved.float()
