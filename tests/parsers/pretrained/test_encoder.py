import multiprocessing
import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import torch
from safetensors.torch import load_file, save_file

from parsers.pretrained import PretrainedEncoder
from parsers.pretrained.precision import state_error
from tests.parsers.pretrained.tiny import (
    SENTENCES,
    SHAPES,
    TEXT,
    plain_states,
    plain_text_states,
    save_tiny,
)
from treebank.errors import UsageError

ENGLISH = [
    line.split()
    for line in (
        "The harbourmaster 's daughter rewired the lighthouse in 1987 .",
        "Nobody noticed .",
        "If it rains tomorrow , we will stay indoors and read old newspapers !",
        "我 昨天 去 了 北京 。",
    )
]


def error(states, exact):
    return state_error(torch.tensor(states), torch.tensor(exact))


def test_a_real_encoder_agrees_with_plain_transformers(small_encoder, small_folder):
    assert small_encoder.reference.bands == ((2,), (3, 4))
    exact = plain_states(small_folder, ENGLISH, small_encoder.reference.bands)
    assert error(small_encoder.encode(ENGLISH), exact) < 0.08
    for precision, tolerance in ("float32", 0.002), ("bfloat16", 0.02):
        states = PretrainedEncoder.open(small_folder, precision=precision).encode(ENGLISH)
        assert (states.dtype, states.shape) == (np.float16, exact.shape)
        assert error(states, exact) < tolerance


@pytest.mark.parametrize("kind", SHAPES)
def test_each_architecture_agrees_with_plain_transformers(kind, tmp_path):
    save_tiny(tmp_path, kind)
    bands = ((0, 1), (2,))
    exact, plain = plain_states(tmp_path, SENTENCES, bands), plain_text_states(tmp_path, TEXT[0])
    encoder = PretrainedEncoder.open(tmp_path, bands=bands, precision="float32")
    np.testing.assert_allclose(encoder.encode(SENTENCES), exact, atol=0.005)
    quick = PretrainedEncoder.open(tmp_path, bands=bands)
    assert error(quick.encode(SENTENCES), exact) < 0.1
    assert np.isfinite(quick.encode([SENTENCES[0] * 20])).all()
    assert quick._network._exits_early
    for layer in 0, 1, 9:
        [(_, states)] = encoder.encode_text([TEXT[0]], layer)
        np.testing.assert_allclose(states, plain[min(layer, 2)], atol=0.005)


def test_shards_in_half_precision_are_read(tiny, tmp_path):
    from transformers import AutoModelForMaskedLM

    model = AutoModelForMaskedLM.from_pretrained(tiny, dtype=torch.bfloat16)
    (tiny / "model.safetensors").unlink()
    model.save_pretrained(tiny, max_shard_size="20KB")
    assert len(list(tiny.glob("*.safetensors"))) > 1
    encoder = PretrainedEncoder.open(tiny, precision="float32")
    exact = plain_states(tiny, SENTENCES, encoder.reference.bands)
    np.testing.assert_allclose(encoder.encode(SENTENCES), exact, atol=0.005)


def test_layers_above_the_bands_are_not_needed(tiny):
    before = PretrainedEncoder.open(tiny).encode(SENTENCES)
    weights = load_file(tiny / "model.safetensors")
    lower = {key: value.clone() for key, value in weights.items() if "layer.2." not in key}
    save_file(lower, tiny / "model.safetensors")
    assert np.array_equal(PretrainedEncoder.open(tiny).encode(SENTENCES), before)


def test_files_that_a_windows_editor_saved_are_the_same_encoder(tiny):
    before = PretrainedEncoder.open(tiny)
    for file in tiny.glob("*.json"):
        file.write_text(file.read_text("utf-8"), "utf-8-sig", newline="\r\n")
    after = PretrainedEncoder.reopen(before.reference)
    assert np.array_equal(after.encode(SENTENCES), before.encode(SENTENCES))


def test_a_vocabulary_file_serves_as_the_tokeniser(small_encoder, small_folder, tmp_path):
    from tokenizers import Tokenizer

    Tokenizer.from_file(str(small_folder / "tokenizer.json")).model.save(str(tmp_path))
    for file in "config.json", "model.safetensors":
        (tmp_path / file).symlink_to(small_folder / file)
    encoder = PretrainedEncoder.reopen(small_encoder.reference, tmp_path)
    assert np.array_equal(encoder.encode(ENGLISH), small_encoder.encode(ENGLISH))


@pytest.mark.parametrize(
    "word",
    ["", " ", "\u00ad", "\u200b", "10 000", "a-" * 900, "ภาษาไทย" * 99, "[SEP]", "\ud800"],
    ids=lambda word: ascii(word[:8]),
)
def test_an_odd_word_has_a_state_and_displaces_no_other(small_encoder, word):
    states = small_encoder.encode([["Dogs", word, "bark"]]).astype(np.float32)
    assert states.shape == (3, 2, 384)
    assert np.isfinite(states).all() and states.any(-1).all()
    usual = small_encoder.encode([["Dogs", "bark"]]).astype(np.float32)
    assert np.einsum("wbs,vbs->wv", usual, states).argmax(1).tolist() == [0, 2]


def test_spans_count_the_code_points_of_the_text(small_encoder):
    texts = ["", " \n", "🎂 Jose\u0301's  \ud800 [SEP] cake", "seven rivers " * 200]
    spans, states = zip(*small_encoder.encode_text(texts, 2), strict=True)
    assert [len(rows) for rows in spans] == [len(rows) for rows in states]
    cut = [[text[a:b] for a, b in rows] for text, rows in zip(texts, spans, strict=True)]
    assert cut[:2] == [[], []] and cut[3] == texts[3].split()
    assert cut[2] == ["🎂", "Jose", "'", "s", "\ud800", "[", "SEP", "]", "cake"]
    likeness = states[3].astype(np.float32) @ states[3][2:4].T.astype(np.float32)
    assert likeness.argmax(1).tolist() == [0, 1] * 200


def test_text_leaves_the_upper_layers_alone_while_other_threads_use_them(tiny):
    encoder, calls = PretrainedEncoder.open(tiny, bands=[[3]]), []
    words, [(_, text)] = encoder.encode(SENTENCES), encoder.encode_text(TEXT[:1], 1)
    first, second, _ = encoder._network.model.encoder.layer

    def meanwhile(*_):
        hook.remove()
        with ThreadPoolExecutor(1) as pool:
            assert np.array_equal(pool.submit(encoder.encode, SENTENCES).result(), words)
        second.register_forward_hook(lambda *_: calls.append("second"))

    hook = first.register_forward_hook(meanwhile)
    assert np.array_equal(encoder.encode_text(TEXT[:1], 1)[0][1], text)
    assert not calls


def test_the_callers_defaults_change_nothing(tiny):
    def states():
        encoder = PretrainedEncoder.open(tiny)
        return encoder.encode(SENTENCES).tobytes(), encoder.encode_text(TEXT, 1)[0][1].tobytes()

    usual = states()
    torch.set_default_dtype(torch.float64)
    torch.set_default_device("meta")
    try:
        with torch.autocast("cpu"):
            assert states() == usual
            assert torch.is_autocast_enabled("cpu")
        assert (torch.ones(1).dtype, torch.ones(1).device.type) == (torch.float64, "meta")
    finally:
        torch.set_default_dtype(torch.float32)
        torch.set_default_device(None)


def test_no_words_give_no_rows(small_encoder):
    assert small_encoder.encode([]).shape == small_encoder.encode([[]]).shape == (0, 2, 384)


def test_words_beyond_the_window_keep_their_own_states(small_encoder):
    words = ["river", "seven", "quickly", "unbelievableness", ",", "of"]
    order = np.random.default_rng(0).integers(len(words), size=700)
    states = small_encoder.encode([[words[at] for at in order]])[:, 0].astype(np.float32)
    centres = np.array([states[:200][order[:200] == at].mean(0) for at in range(len(words))])
    assert (np.linalg.norm(states[:, None] - centres, axis=2).argmin(1) == order).all()


@pytest.mark.parametrize("precision", ["auto", "float32", "bfloat16"])
def test_a_sentence_does_not_depend_on_its_companions(small_folder, precision):
    encoder = PretrainedEncoder.open(small_folder, precision=precision)
    sentences = [*ENGLISH, *(words[::-1] for words in ENGLISH), ENGLISH[0][1:], ["Yes"], ["No"]]
    alone = np.concatenate([encoder.encode([sentence]) for sentence in sentences])
    tolerance = {"int8": 0, "float32": 0.001, "bfloat16": 0.01}[encoder.precision]
    assert error(encoder.encode(sentences), alone) <= tolerance


def test_threads_change_nothing(small_encoder):
    sentences = ENGLISH * 12
    alone = small_encoder.encode(sentences)
    assert np.array_equal(small_encoder.encode(sentences, threads=2), alone)
    with ThreadPoolExecutor(3) as pool:
        for states in pool.map(small_encoder.encode, [sentences] * 3):
            assert np.array_equal(states, alone)


def test_opening_leaves_the_random_numbers_alone(tiny):
    weights = load_file(tiny / "model.safetensors")
    kept = {key: value.clone() for key, value in weights.items() if "pooler" not in key}
    save_file(kept, tiny / "model.safetensors")
    before = torch.get_rng_state()
    PretrainedEncoder.open(tiny)
    assert torch.equal(torch.get_rng_state(), before)


WORKER = """
import os, pickle, sys
import parsers.pretrained
assert "transformers" not in sys.modules
encoder, sentences = pickle.load(sys.stdin.buffer)
states = encoder.encode(sentences)
assert sys.platform != "linux" or len(os.listdir("/proc/self/task")) == 1
pickle.dump(states, sys.stdout.buffer)
"""


def test_a_fresh_process_gets_the_same_states_quietly_on_one_thread(small_encoder, request):
    task = pickle.dumps((small_encoder, ENGLISH))
    assert len(task) < 2000
    command, root = [sys.executable, "-c", WORKER], request.config.rootpath
    done = subprocess.run(command, input=task, capture_output=True, cwd=root)
    assert (done.returncode, done.stderr) == (0, b"")
    assert np.array_equal(pickle.loads(done.stdout), small_encoder.encode(ENGLISH))


def test_reading_embeddings_moves_no_offset_that_forked_processes_share(tiny, monkeypatch):
    encoder = PretrainedEncoder.open(tiny)
    stream = encoder._network.model.get_input_embeddings()._stream
    states = encoder.encode(SENTENCES)
    assert stream.tell() == 0 or not hasattr(os, "pread")
    monkeypatch.delattr(os, "pread", raising=False)
    assert np.array_equal(encoder.encode(SENTENCES), states)


@pytest.mark.skipif(sys.platform != "linux", reason="forking is safe on Linux only")
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_a_child_that_is_forked_after_threads_ran_gives_the_same_states(small_encoder):
    def check():
        assert error(small_encoder.encode(ENGLISH * 3), states) < 0.01

    threads = torch.get_num_threads()
    torch.set_num_threads(2)
    try:
        states = small_encoder.encode(ENGLISH * 3)
        child = multiprocessing.get_context("fork").Process(target=check)
        child.start()
    finally:
        torch.set_num_threads(threads)
    child.join(120)
    child.kill()
    assert child.exitcode == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bands": [[4]]}, "layers from 0 to 3"),
        ({"bands": [[1], []]}, "layers from 0 to 3"),
        ({"device": "abacus"}, "cannot encode on the device 'abacus'"),
        ({"precision": "int4"}, "one of auto, float32"),
    ],
)
def test_senseless_options_are_refused(tiny, options, message):
    with pytest.raises(UsageError, match=message):
        PretrainedEncoder.open(tiny, **options)
