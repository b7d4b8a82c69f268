"""Downloading, from a stand-in for the hub on this machine."""

import hashlib
import json
import logging
import sys
import threading
import time
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from parsers.pretrained import PretrainedEncoder
from tests.parsers.pretrained.tiny import CASED
from treebank import ArcweaveError

COMMIT = "c0ffee" + "0" * 34
NAME = "someone/tiny"


class Hub(BaseHTTPRequestHandler):
    def do_HEAD(self):
        path, folder = self.path.partition("?")[0], self.server.folder
        self.server.requests.append((self.command, path))
        status, content, code = 200, b"", ""
        file = folder / path.rpartition("/")[2]
        if NAME in path and self.server.busy(self.server.requests.count((self.command, path))):
            status = 429
        elif NAME not in path:
            status, code = 404, "RepoNotFound"
        elif "/revision/" in path and not path.endswith((COMMIT, "refs%2Fpr%2F1")):
            status, code = 404, "RevisionNotFound"
        elif path.startswith("/api/"):
            files = [{"rfilename": file.name} for file in folder.iterdir()]
            content = json.dumps({"id": NAME, "sha": COMMIT, "siblings": files}).encode()
        elif file.exists():
            content = file.read_bytes()
        else:
            status, code = 404, "EntryNotFound"
        self.send_response(status)
        self.send_header("Retry-After", "7")
        self.send_header("X-Error-Code", code)
        self.send_header("X-Repo-Commit", COMMIT)
        self.send_header("ETag", hashlib.sha256(content).hexdigest())
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        return content

    def do_GET(self):
        self.wfile.write(self.do_HEAD())

    def log_message(self, *_):
        pass


@pytest.fixture
def hub(tiny, tmp_path, monkeypatch):
    from huggingface_hub import constants, hf_api

    server = HTTPServer(("127.0.0.1", 0), Hub)
    server.folder, server.requests = tiny, []
    server.busy = lambda attempt: False
    address = f"http://127.0.0.1:{server.server_port}"
    template = address + "/{repo_id}/resolve/{revision}/{filename}"
    monkeypatch.setattr(constants, "ENDPOINT", address)
    monkeypatch.setattr(constants, "HUGGINGFACE_CO_URL_TEMPLATE", template)
    monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", False)
    monkeypatch.setattr(constants, "HF_HUB_DISABLE_TELEMETRY", True)
    monkeypatch.setattr(constants, "HF_HUB_DISABLE_IMPLICIT_TOKEN", True)
    monkeypatch.setattr(hf_api.api, "endpoint", address)
    threading.Thread(target=server.serve_forever, args=[0.01]).start()
    yield server
    server.shutdown()
    server.server_close()


def downloads(hub):
    return [
        path.rpartition("/")[2]
        for method, path in hub.requests
        if method == "GET" and "/resolve/" in path
    ]


def test_only_the_needed_files_are_downloaded_and_only_once(hub, tiny, caplog):
    for extra in "pytorch_model.bin", "modeling.py", "vocab.txt":
        (tiny / extra).write_text("not needed")
    with caplog.at_level(logging.INFO, "arcweave"):
        reference = PretrainedEncoder.open(NAME).reference
    assert downloads(hub) == ["config.json", "tokenizer.json", "model.safetensors"]
    assert f"downloading the encoder {NAME}, 0.1 MB" in caplog.text
    assert reference == replace(PretrainedEncoder.open(tiny).reference, name=NAME, revision=COMMIT)
    hub.requests.clear()
    assert PretrainedEncoder.open(NAME).reference == reference
    PretrainedEncoder.reopen(reference)
    assert not hub.requests


def test_a_download_shows_its_progress_on_a_terminal(hub, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    PretrainedEncoder.open(NAME)
    assert "model.safetensors: 100%" in capsys.readouterr().err


def test_reopening_asks_for_the_stored_revision(hub, tiny):
    reference = replace(PretrainedEncoder.open(tiny).reference, name=NAME, revision=COMMIT)
    with pytest.raises(ArcweaveError, match="the hub has no revision 1111"):
        PretrainedEncoder.reopen(replace(reference, revision="1" * 40))
    hub.requests.clear()
    PretrainedEncoder.reopen(reference)
    assert hub.requests and all(COMMIT in path for _, path in hub.requests if NAME in path)


def test_a_decoder_is_refused_before_its_weights_are_downloaded(hub, tiny):
    (tiny / "config.json").write_text('{"model_type": "gpt2"}')
    with pytest.raises(ArcweaveError, match="a decoder"):
        PretrainedEncoder.open(NAME)
    assert downloads(hub) == ["config.json"]


def test_a_bad_tokeniser_is_refused_before_the_weights_are_downloaded(hub, tiny):
    (tiny / "tokenizer.json").rename(tiny / "spiece.model")
    with pytest.raises(ArcweaveError, match=r"SentencePiece model|needs sentencepiece"):
        PretrainedEncoder.open(NAME)
    assert downloads(hub) == ["config.json", "spiece.model"]


def test_a_revision_can_be_named(hub):
    reference = PretrainedEncoder.open(f"{NAME}@refs/pr/1").reference
    assert (reference.name, reference.revision) == (NAME, COMMIT)
    assert not any("/main/" in path for _, path in hub.requests)
    hub.requests.clear()
    assert PretrainedEncoder.open(f"{NAME}@refs/pr/1").reference == reference
    assert not hub.requests
    with pytest.raises(ArcweaveError, match="the hub has no revision v9"):
        PretrainedEncoder.open(f"{NAME}@v9")
    with pytest.raises(ArcweaveError, match="not the name of an encoder"):
        PretrainedEncoder.open(f"{NAME}@")


def test_a_busy_hub_is_asked_again_when_it_says(hub, monkeypatch):
    monkeypatch.setattr(time, "sleep", (waits := []).append)
    hub.busy = lambda attempt: True
    with pytest.raises(ArcweaveError, match=r"stays busy \(HTTP 429\); try again later"):
        PretrainedEncoder.open(NAME)
    assert len(waits) == 5 and min(waits) >= 7
    hub.requests.clear()
    hub.busy = lambda attempt: attempt <= 2
    assert PretrainedEncoder.open(NAME).reference.revision == COMMIT


def test_a_cache_without_the_tokenisers_configuration_is_completed(hub, tiny, tmp_path, caplog):
    (tiny / "tokenizer_config.json").write_text(json.dumps(CASED))
    reference = PretrainedEncoder.open(NAME).reference
    [cached] = (tmp_path / "cache").rglob("tokenizer_config.json")
    cached.unlink()
    assert reference.configured and PretrainedEncoder.open(NAME).reference == reference
    cached.unlink()
    PretrainedEncoder.reopen(reference)
    cached.unlink()
    hub.shutdown()
    hub.server_close()
    assert not PretrainedEncoder.open(NAME).reference.configured
    assert "cannot fetch tokenizer_config.json" in caplog.text


def test_a_misspelt_name(hub):
    with pytest.raises(ArcweaveError, match=r"no such encoder .* check the spelling"):
        PretrainedEncoder.open("someone/tinny")


def test_no_network(hub):
    hub.shutdown()
    hub.server_close()
    with pytest.raises(ArcweaveError, match=r"cannot be reached .* copy that folder here"):
        PretrainedEncoder.open(NAME)
