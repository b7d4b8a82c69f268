"""The narrow kinds of number that this processor multiplies faster than float32."""

import torch


def has_int8() -> bool:
    """Whether this processor multiplies 8-bit integers faster than floats."""
    vectors = torch.backends.cpu.get_cpu_capability()
    return vectors in ("AVX2", "AVX512") and hasattr(torch.ops.onednn, "qlinear_pointwise")


def has_bfloat16() -> bool:
    """Whether this processor has instructions for bfloat16, which is slow without them."""
    vectors = torch.backends.cpu.get_cpu_capability()
    return vectors == "AVX512" and torch.cpu._is_avx512_bf16_supported()
