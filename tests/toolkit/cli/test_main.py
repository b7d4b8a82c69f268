import shutil
import subprocess
import sys

import pytest

from tests.conftest import ROOT
from toolkit.__main__ import COMMANDS, main


def test_every_command_module_is_registered():
    modules = (ROOT / "toolkit").glob("[!_]*.py")
    assert {path.stem for path in modules if "\ndef run(args" in path.read_text()} == set(COMMANDS)


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "toolkit", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=True)
    assert "combine" in done.stdout
    assert "toolkit.cli.command" in done.stderr
    assert "numpy" not in done.stderr


def test_no_input_is_bad_usage(capsys):
    assert main(["combine"]) == 2
    assert "name an INPUT" in capsys.readouterr().err


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize(
    ("words", "offer"), [("comb", "combine"), ("combine --weig", "--weighing")]
)
def test_bash_completes_commands_and_flags(capsys, words, offer):
    assert main(["completion", "bash"]) == 0
    ask = f"COMP_WORDS=(arcweave {words}); COMP_CWORD={len(words.split())}; _shtab_arcweave"
    script = f'{capsys.readouterr().out}\n{ask}; echo "${{COMPREPLY[@]}}"'
    done = subprocess.run(["bash"], input=script, capture_output=True, text=True)
    assert done.stdout.split() == [offer]
