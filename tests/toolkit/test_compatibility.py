"""All that a release offered keeps working. Add to `offered.toml`, and never take from it."""

import argparse
import inspect
import json
import pkgutil
import tomllib
from importlib import import_module
from pathlib import Path

import pytest

from tests.conftest import ROOT
from toolkit.__main__ import main
from toolkit.ensemble.model import Model
from toolkit.ensemble.settings import TrainingSettings

OFFERED = tomllib.loads(Path(__file__).with_name("offered.toml").read_text("utf-8"))
STORED = ROOT / "tests" / "formats" / "1"
EXPERIMENT = """
backends = ["compression", "lingpars"]
grammar = "english"
seeds = [1, 2]
sizes = [10]
treebanks.demo = {{ train = '{demo}/dev.conllu', test = '{demo}/test.conllu' }}
"""


def flags_of(parser):
    """Each flag, with any choices as `--flag=choice`, and any action's as `action:--flag`."""
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, own in action.choices.items():
                yield from (f"{name}:{flag}" for flag in flags_of(own))
        for flag in action.option_strings:
            yield from [f"{flag}={choice}" for choice in action.choices or ()] or [flag]


def keys_of(value, path=""):
    """The path to each key of a JSON value, through any lists."""
    if isinstance(value, list):
        return {key for item in value for key in keys_of(item, path)}
    if isinstance(value, dict):
        return {key for name, item in value.items() for key in keys_of(item, f"{path}.{name}")}
    return {path[1:]}


def arguments_of(command, scratch):
    (scratch / "e.toml").write_text(EXPERIMENT.format(demo=(ROOT / "demo").as_posix()))
    places = {"stored": STORED, "demo": ROOT / "demo", "scratch": scratch}
    return [*(word.format(**places) for word in command.split()), "--json"]


@pytest.mark.parametrize("module", OFFERED["names"])
def test_names_are_still_exported(module):
    assert set(OFFERED["names"][module]) <= set(import_module(module).__all__)


@pytest.mark.parametrize("name", OFFERED["attributes"])
def test_classes_keep_their_attributes(name):
    kind = pkgutil.resolve_name(name)
    assert set(OFFERED["attributes"][name]) <= {*dir(kind), *inspect.get_annotations(kind)}


@pytest.mark.parametrize("name", OFFERED["calls"])
def test_every_call_still_binds(name):
    """A signature is given as in Python, with `=` alone for a default."""
    positional, _, keywords = (part.split() for part in OFFERED["calls"][name].partition("*"))
    signature = inspect.signature(pkgutil.resolve_name(name))
    names = [parameter.rstrip("=") for parameter in positional]
    assert list(signature.parameters)[: len(names)] == names
    assert {parameter.rstrip("=") for parameter in keywords} <= set(signature.parameters)
    signature.bind(*names, **dict.fromkeys(parameter.rstrip("=") for parameter in keywords))
    signature.bind(**dict.fromkeys(p for p in positional + keywords if not p.endswith("=")))


@pytest.mark.parametrize("command", OFFERED["flags"])
def test_commands_keep_their_flags(command):
    import_module(f"toolkit.{command}").arguments(parser := argparse.ArgumentParser())
    assert set(OFFERED["flags"][command]) <= set(flags_of(parser))


def test_training_takes_every_setting():
    settings = dict(setting.split("=") for setting in OFFERED["settings"]["training"])
    chosen = TrainingSettings(settings=settings, tagger=True)
    dealt = {f"{name}.{key}" for name, member in chosen.members.items() for key in member.options}
    assert dealt == {key for key in settings if not key.startswith("tagger.")}
    assert (chosen.tagging.iterations, chosen.tokeniser.epochs) == (7, 25)


@pytest.mark.parametrize("backend", OFFERED["settings"]["parsing"])
def test_a_stored_model_takes_every_setting_that_could_change_after_training(backend):
    options = dict(setting.split("=") for setting in OFFERED["settings"]["parsing"][backend])
    assert Model.load(STORED / "model").backend(backend, options).parse([]) == []


@pytest.mark.parametrize("offered", OFFERED["json"], ids=lambda row: row["command"].split()[0])
def test_json_keeps_its_keys(offered, capsys, tmp_path):
    assert main(arguments_of(offered["command"], tmp_path)) == 0
    assert set(offered["keys"]) <= keys_of(json.loads(capsys.readouterr().out))
