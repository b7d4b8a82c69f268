import os
import pickle
import shutil
from contextlib import contextmanager
from itertools import islice, repeat

import conllu
import pytest
import torch
from hypothesis import given, settings
from hypothesis import strategies as st

import arcweave
from parsers import processor
from tests.toolkit.api.conftest import STORED, text_of
from toolkit import api
from toolkit.cli.command import main
from toolkit.inputs.reader import InputReader
from toolkit.runtime import limits

TEXTS = ["", "The dog barked. We left", " \n", "and she stayed.\r\n\r\n  It rained.", "", ""]


def test_arcweave_has_the_names_of_the_api_and_no_others():
    assert dir(arcweave) == sorted(arcweave.__all__) == sorted(api.__all__)
    assert all(getattr(arcweave, name) is getattr(api, name) for name in api.__all__)
    assert not hasattr(arcweave, "parsing")


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from(TEXTS), max_size=6), st.sampled_from([1, 5, 1000]))
def test_pipe_gives_each_text_what_it_gets_alone(parser, texts, words):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(InputReader.batches, "__defaults__", (words,))
        found = list(parser.pipe(iter(texts), offsets=True))
    assert list(map(text_of, found)) == [text_of(parser.parse(t, offsets=True)) for t in texts]
    for word in arcweave.records(found):
        assert texts[word["document"] - 1][word["start"] : word["end"]] == word["form"]


def test_pipe_batches_across_texts(parser, monkeypatch):
    sizes, parse = [], type(parser._ensemble).parse

    def counting(ensemble, batch, *arguments, **options):
        sizes.append(len(batch.records))
        return parse(ensemble, batch, *arguments, **options)

    monkeypatch.setattr(type(parser._ensemble), "parse", counting)
    assert list(map(len, parser.pipe(["We left"] * 30))) == [1] * 30
    assert sizes == [30]


def test_pipe_reads_an_endless_stream_only_as_far_as_it_must(parser, monkeypatch):
    monkeypatch.setattr(InputReader.batches, "__defaults__", (5,))
    endless = parser.pipe(repeat("We left ." + " " * 5000), pretokenized=True)
    assert [len(sentence) for [sentence] in islice(endless, 4)] == [3] * 4


def test_a_skipped_sentence_stays_in_its_text(parser):
    texts = ["We left .", "The old dog barked at us .", "It rained ."]
    found = parser.pipe(texts, pretokenized=True, max_words=4, skip_long=True)
    assert ["arcweave_unparsed" in sentence.metadata for [sentence] in found] == [0, 1, 0]


def test_several_texts_are_sent_to_pipe_and_one_to_parse(caplog):
    parser = arcweave.load(STORED, backends=["lingpars"])
    with pytest.raises(arcweave.UsageError, match=r"Parser\.pipe"):
        parser.parse(["We left.", "It rained."])
    parser.parse(["We left.\n", "It rained."], text=True)
    assert "pipe" not in caplog.text
    parser.parse(["We left.", "It rained."], text=True)
    assert "Parser.pipe" in caplog.text
    with pytest.raises(arcweave.UsageError, match="use parse"):
        parser.pipe("We left.")
    with pytest.raises(arcweave.UsageError, match="<text 1>: expected a string, not float"):
        list(parser.pipe(["We left.", float("nan")]))


def test_a_document_a_line_equals_the_command(parser, tmp_path, capsys):
    (file := tmp_path / "lines").write_text(text := "We left\nand she stayed. It rained.\n")
    assert main("combine", [str(file), f"--model={STORED}", "--line-documents", "--offsets"]) == 0
    written = capsys.readouterr().out
    assert written.count("# newdoc") == 2 and "TokenRange=8:11" in written
    assert text_of(parser.parse(text, line_documents=True, offsets=True)) == written


def test_each_warning_comes_once_a_parser(caplog):
    untagged = conllu.TokenList([{"id": 1, "form": "Go", "deps": "0:root"}])
    for _ in range(2):
        parser = arcweave.load(STORED, backends=["lingpars"])
        for _ in range(3):
            parser.parse(untagged, confidence=True, weighing="equal", repair="naive")
    for warning in ("no UPOS tags", "share of the votes", "needs no repair", "dropped the input's"):
        assert caplog.text.count(warning) == 2


def test_a_pickled_parser_needs_no_folder(parser, tmp_path):
    loaded = arcweave.load(shutil.copytree(STORED, tmp_path / "model"))
    expected = text_of(loaded.parse(TEXTS[1], confidence=True))
    pickled = pickle.dumps(loaded)
    shutil.rmtree(tmp_path / "model")
    copy = pickle.loads(pickled)
    assert copy.members == parser.members
    assert text_of(pickle.loads(pickle.dumps(copy.parse(TEXTS[1], confidence=True)))) == expected


def test_jobs_change_nothing_and_leave_the_callers_threads_alone(monkeypatch):
    monkeypatch.setattr(InputReader.batches, "__defaults__", (5,))
    monkeypatch.delenv("MKL_NUM_THREADS")
    parser, before = arcweave.load(STORED, backends=["lingpars"]), dict(os.environ)
    one, two = (list(map(text_of, parser.pipe(TEXTS, jobs=jobs))) for jobs in (1, 2))
    assert one == two and before == os.environ


@contextmanager
def float64():
    torch.set_default_dtype(torch.float64)
    try:
        yield
        assert torch.get_default_dtype() == torch.float64
    finally:
        torch.set_default_dtype(torch.float32)


CALLERS = {
    "autocast": lambda: torch.autocast("cpu"),
    "float64": float64,
    "device": lambda: torch.device("meta"),
}


@pytest.mark.parametrize("caller", CALLERS)
def test_the_callers_pytorch_defaults_change_no_parse(parser, caller):
    expected = text_of(parser.parse(TEXTS[1], confidence=True))
    with CALLERS[caller]():
        assert text_of(arcweave.load(STORED).parse(TEXTS[1], confidence=True)) == expected


def test_the_callers_pytorch_defaults_change_no_training(demo, tmp_path):
    trees = conllu.parse((demo / "dev.conllu").read_text("utf-8"))

    def trained(name):
        options = {"backends": ["graph"], "settings": {"graph.epochs": 1}}
        own = arcweave.train(trees[:8], trees[8:12], model=tmp_path / name, **options)
        return text_of(own.parse(trees[:3], confidence=True))

    expected = trained("plain")
    with CALLERS["autocast"](), CALLERS["float64"](), CALLERS["device"]():
        assert trained("odd") == expected


def test_the_switch_that_workers_are_sent_is_the_networks():
    assert limits.FLOAT32_SWITCH == processor.FLOAT32_SWITCH


def test_a_run_into_a_folder_starts_anew_for_offsets_or_float32(tmp_path, monkeypatch, capsys):
    (file := tmp_path / "a.txt").write_text("We left.")
    command = [str(file), f"--model={STORED}", "--backends=lingpars", "--text", f"-o{tmp_path}"]

    def reuses(*flags):
        assert main("combine", [*command, *flags]) == 0
        return "reused" in capsys.readouterr().err

    assert [reuses(), reuses(), reuses("--offsets")] == [False, True, False]
    monkeypatch.setenv(limits.FLOAT32_SWITCH, "1")
    assert not reuses("--offsets")
