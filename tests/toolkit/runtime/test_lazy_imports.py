import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
import sys
from toolkit.runtime.lazy_imports import defer_imports, finish_imports

defer_imports()
import torch
print(torch.ones(2).sum().item(), hasattr(sys.modules["torch._meta_registrations"], "__file__"))
exec(sys.argv[1])
print(hasattr(torch._meta_registrations, "__file__"), torch.ones(2, device="meta").cumsum(0).ndim)
"""


@pytest.mark.parametrize("later", ["finish_imports()", "torch.optim.AdamW([torch.ones(1)]).step()"])
def test_pytorch_works_without_its_meta_kernels_and_gets_them_when_needed(later):
    command = [sys.executable, "-c", SCRIPT, later]
    output = subprocess.check_output(command, cwd=Path(__file__).parents[3])
    assert output.split() == [b"2.0", b"False", b"True", b"1"]
