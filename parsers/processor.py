"""The arithmetic of the networks: what this processor is quick at, and PyTorch's defaults."""

import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import torch

FLOAT32_SWITCH = "ARCWEAVE_FLOAT32"


def float32_forced() -> bool:
    """Whether the user asks for float32 throughout. Worker processes inherit the variable."""
    return os.environ.get(FLOAT32_SWITCH, "").strip().lower() not in ("", "0", "false", "no", "off")


def has_int8() -> bool:
    """Whether this processor multiplies 8-bit integers faster than floats, and may."""
    operators = ("qlinear_prepack", "qlinear_pointwise")
    return (
        not float32_forced()
        and torch.backends.cpu.get_cpu_capability() in ("AVX2", "AVX512")
        and all(hasattr(torch.ops.onednn, operator) for operator in operators)
    )


def has_bfloat16() -> bool:
    """Whether this processor has instructions for bfloat16, which is slow without them, and may."""
    if float32_forced() or torch.backends.cpu.get_cpu_capability() != "AVX512":
        return False
    try:
        return bool(torch.cpu._is_avx512_bf16_supported())
    # The function is private, so any release of PyTorch may change it.
    except (AttributeError, TypeError):
        return False


@contextmanager
def own_defaults() -> Iterator[None]:
    """A block, or as `@own_defaults()` a function, with PyTorch's defaults and not the caller's.

    New tensors are float32 and on the CPU, and autocast is off. PyTorch keeps one default type for
    the whole process, so the caller's other threads also see float32 until the last block ends.
    """
    with ExitStack() as undo:
        undo.enter_context(_default_type.float32())
        for kind in ("cpu", "cuda"):
            if torch.is_autocast_enabled(kind):
                undo.enter_context(torch.autocast(kind, enabled=False))
        # Naming a device slows every operation down, even if it is the default one.
        if torch.empty(0).device.type != "cpu":
            undo.enter_context(torch.device("cpu"))
        yield


class _DefaultType:
    """Gives the caller's default type back when no thread needs float32 any longer."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._blocks = 0
        self._callers: torch.dtype | None = None

    @contextmanager
    def float32(self) -> Iterator[None]:
        with self._lock:
            self._blocks += 1
            if torch.get_default_dtype() != torch.float32:
                self._callers = torch.get_default_dtype()
                torch.set_default_dtype(torch.float32)
        try:
            yield
        finally:
            with self._lock:
                self._blocks -= 1
                if not self._blocks and self._callers is not None:
                    torch.set_default_dtype(self._callers)
                    self._callers = None


_default_type = _DefaultType()

# A forked child would wait for ever for OpenMP's threads, which stay behind in its parent.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=lambda: torch.set_num_threads(1))
