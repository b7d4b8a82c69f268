import subprocess
import sys
from pathlib import Path

SCRIPT = """
import sys
from toolkit.runtime.lazy_imports import defer_imports, finish_imports

defer_imports()
import torch
print(torch.ones(2).sum().item(), hasattr(sys.modules["torch._meta_registrations"], "__file__"))
finish_imports()
print(hasattr(torch._meta_registrations, "__file__"), torch.ones(2, device="meta").cumsum(0).ndim)
"""


def test_pytorch_works_without_its_meta_kernels_and_can_get_them_later():
    output = subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=Path(__file__).parents[3])
    assert output.split() == [b"2.0", b"False", b"True", b"1"]
