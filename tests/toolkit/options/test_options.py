"""The commands and the API take the same options, and the messages advise no others."""

import ast
import inspect
from importlib import import_module
from typing import Literal, get_args, get_origin

import pytest

import arcweave
from combiners.settings import Combiner, CombinerSettings, Repair, Weighing
from eval.comparison import Metric
from tests.conftest import ROOT
from toolkit.cli.command import ArgumentParser, configure, main
from toolkit.cli.spelling import OPTION, as_flags
from toolkit.ensemble.settings import TrainingSettings
from toolkit.inputs.reader import MAX_WORDS
from toolkit.options import groups, objects
from toolkit.options.declaration import declared, part
from toolkit.pipeline import distillation
from toolkit.pipeline.distillation import DistillationSettings
from treebank.taggers import FORMATS

FUNCTIONS = ("combine", "train", "distill", "evaluate", "ablate", "correlate", "report")
# The files that a command reads and writes, and how it shows its results.
COMMANDS_OWN = {
    *("help", "quiet", "inputs", "train", "output", "write_arcs", "nbest", "export"),
    *("format", "table", "figures", "figure_format"),
}


def parser_of(command):
    configure(parser := ArgumentParser(), import_module(f"toolkit.{command}"))
    return parser


def keywords_of(function):
    return inspect.signature(getattr(arcweave, function)).parameters


def advice():
    """Each option that a string names in backquotes, unless the string is a docstring."""
    for package in ("toolkit", "parsers", "combiners", "eval", "treebank"):
        for path in sorted((ROOT / package).rglob("*.py")):
            if "`" in (source := path.read_text("utf-8")):
                nodes = list(ast.walk(ast.parse(source)))
                docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
                for node in nodes:
                    if isinstance(node, ast.Constant) and node not in docstrings:
                        yield from ((path, found) for found in OPTION.finditer(str(node.value)))


@pytest.mark.parametrize("name", sorted({*FUNCTIONS} - {"evaluate"}))
def test_a_command_and_its_function_take_the_same_options(name):
    flags = {action.dest for action in parser_of(name)._actions} - COMMANDS_OWN
    assert flags == set(keywords_of(name)) - {"treebank", "sentences"}


def test_every_keyword_that_a_message_advises_is_a_keyword_and_a_flag():
    found = list(advice())
    assert {"skip_long", "encoding", "max_words"} <= {option[2] for _, option in found}
    for path, option in found:
        function, keyword, _ = option.groups()
        takers = [function] if function else FUNCTIONS
        assert any(keyword in keywords_of(taker) for taker in takers), (path, option[0])
        assert "--" in as_flags(option[0]), (path, option[0])


@pytest.mark.parametrize("name", ["parse", "combine", "evaluate", "ablate", "correlate", "train"])
def test_following_the_advice_mends_the_call(name, demo, tmp_path):
    text = (demo / "test.conllu").read_text("utf-8").replace("committee", "comité")
    (file := tmp_path / "old.conllu").write_bytes(text.encode("cp1252", "replace"))
    rules = {"backends": ["compression"], "grammar": "english", "max_words": 7}
    arguments, options = {
        "combine": ([[file, file]], {"max_words": 7}),
        "evaluate": ([file, file], {}),
        **dict.fromkeys(["ablate", "correlate"], ([file], {"systems": [file] * 2, "max_words": 7})),
        "train": ([file], rules | {"model": tmp_path / "model"}),
    }.get(name, ([file], rules))
    values, followed = {"encoding": "cp1252", "skip_long": True, "max_words": 100}, []
    for _ in values:
        try:
            getattr(arcweave, name)(*arguments, **options)
            break
        except arcweave.ArcweaveError as error:
            *_, last = advised = [found[2] for found in OPTION.finditer(str(error))]
            assert set(advised) <= set(keywords_of(name))
            options[last] = values[last]
            followed.append(last)
    limit = {"evaluate": [], "train": ["max_words"]}.get(name, ["skip_long"])
    assert followed == ["encoding", *limit]


def test_choices_and_defaults_are_those_of_the_floors_below():
    def choices(kind):
        return set(get_args(kind if get_origin(kind) is Literal else get_args(kind)[0]))

    kinds = {own.name: own.type for own in declared(groups.ReportOptions)}
    below = {"combiner": Combiner, "weighing": Weighing, "repair": Repair, "metric": Metric}
    assert {name: choices(kinds[name]) for name in below} == {
        name: choices(kind) for name, kind in below.items()
    }
    formats = next(own for own in declared(groups.FormatOptions) if own.name == "input_format")
    assert choices(formats.type) == {"conllu", "text", *FORMATS}
    assert part(groups.FileOptions, {})["max_words"] == MAX_WORDS
    assert objects.combiner_settings_of({}) == CombinerSettings()
    assert objects.training_settings_of({}) == TrainingSettings()
    student = TrainingSettings(tagger=True)
    assert objects.distillation_settings_of({}) == DistillationSettings(student)


def test_signatures_are_real_and_held_to():
    assert "time_limit: float = 10.0" in str(inspect.signature(arcweave.combine))
    with pytest.raises(TypeError, match=r"load\(\) got an unexpected keyword argument 'colour'"):
        arcweave.load(colour="red")
    with pytest.raises(arcweave.UsageError, match="`jobs` is a whole number from 1 up"):
        arcweave.parse("Birds sing.", jobs=0)


def test_repeated_lists_add_up():
    line = "--without a,b --without c --set a.b=1 --set a.c=2 --system x --system y"
    args = parser_of("combine").parse_args([*line.split(), *["--jobs", "2"] * 2])
    assert (args.without, args.systems, args.jobs) == (["a", "b", "c"], ["x", "y"], 2)
    assert args.settings == {"a.b": "1", "a.c": "2"}


@pytest.mark.parametrize(
    "line",
    [
        "combine --model a --model b",
        "combine -o a --output b",
        "combine --weighing fitted --weighing equal",
        "combine --set a.b=1 --set a.b=2",
        "train --model m --seed 1 --seed 2",
        "grammar trace english x --sentence 1 --sentence 2",
    ],
)
def test_any_other_repeated_flag_is_refused(line, capsys):
    command, *arguments = line.split()
    with pytest.raises(SystemExit, match="2"):
        main(command, arguments)
    assert "twice" in capsys.readouterr().err


@pytest.mark.parametrize(
    "line",
    [
        "raw --train a b --dev c --dev d",
        "--train a b --dev c d -- raw",
        "--train a --train b --dev c --dev d raw",
    ],
)
def test_distill_tells_its_raw_text_from_several_treebanks(line, monkeypatch):
    calls = []
    monkeypatch.setattr(distillation, "distil", lambda *arguments: calls.append(arguments))
    common = ["--teacher", str(ROOT / "tests/formats/1/model"), "--model", "student"]
    assert main("distill", [*common, *line.split()]) == 0
    [(raw, _, _, train, dev, *_)] = calls
    assert (raw, train, dev) == (["raw"], ["a", "b"], ["c", "d"])


def test_the_api_trains_on_several_files(demo, tmp_path, caplog):
    caplog.set_level("INFO", "arcweave")
    files = [demo / "dev.conllu", str(demo / "test.conllu")]
    arcweave.train(files, model=tmp_path, backends=["compression"], grammar="english")
    assert f"40 sentences from {files[0]}" in caplog.text
    assert f"20 sentences from {files[1]}" in caplog.text
