import os
import subprocess
import sys

from treebank import compiled

SCRIPT = """
import logging, sys
from treebank.compiled import kernel, subroutine

@subroutine
def twice(number):
    return 2 * number

@kernel
def fourfold(number):
    return twice(twice(number))

logging.basicConfig(level=logging.INFO)
print(fourfold(3), fourfold(0.5), "numba.np.linalg" in sys.modules)
"""


def run(script, cache, **more):
    own = {"NUMBA_CACHE_DIR": str(cache), "PYTHONPATH": os.pathsep.join(sys.path), **more}
    done = subprocess.run(
        [sys.executable, script], env=os.environ | own, capture_output=True, text=True, check=True
    )
    return done.stdout.split(), done.stderr


def test_the_first_run_explains_its_wait_and_the_next_needs_no_compiler(tmp_path):
    (script := tmp_path / "script.py").write_text(SCRIPT)
    results, messages = run(script, tmp_path / "cache")
    assert results == ["12", "2.0", "True"]
    assert messages.count("compiling") == 1 and "20 seconds; this is done only once" in messages
    assert run(script, tmp_path / "cache") == (["12", "2.0", "False"], "")


def test_with_nowhere_to_cache_the_message_names_the_remedy(tmp_path):
    (script := tmp_path / "script.py").write_text(SCRIPT)
    (blocked := tmp_path / "__pycache__").touch()
    results, messages = run(script, blocked, HOME=str(blocked), XDG_CACHE_HOME=str(blocked))
    assert results[:2] == ["12", "2.0"] and "set NUMBA_CACHE_DIR" in messages


def test_a_numba_with_other_private_parts_loads_in_its_own_way():
    class Cache:
        def load_overload(self, signature, context, *, newer):
            return signature, newer

    compiled._load_quickly(cache := Cache())
    assert cache.load_overload("int", None, newer=True) == ("int", True)
    assert compiled._if_known(_nrt=False, _withdrawn=True) == {"_nrt": False}
