"""Where bfloat16 is faster than float."""

import torch


def has_fast_bfloat16(device: torch.device) -> bool:
    """A processor that has the type multiplies matrices three times as fast in it. One that lacks it is far slower."""
    if device.type == "cuda":
        return bool(torch.cuda.is_bf16_supported(including_emulation=False))
    return bool(torch.cpu._is_avx512_bf16_supported())


def mixed_precision(device: torch.device) -> torch.autocast:
    """Inside it, a matrix gives bfloat16 where that is faster. It holds for one thread."""
    return torch.autocast(device.type, torch.bfloat16, enabled=has_fast_bfloat16(device))
