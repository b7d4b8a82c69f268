import pytest

from toolkit.inputs.naming import named_systems
from treebank import UsageError


@pytest.mark.parametrize(
    ("fitted", "files"),
    [
        (["stanza", "udpipe"], ["test/stanza.conllu", "test/udpipe.conllu.gz"]),
        (["stanza.dev", "udpipe.dev"], ["stanza.test.conllu", "test_UDPipe.conllu"]),
        (["stanza", "udpipe"], ["stanza/out.conllu", "udpipe/out.conllu"]),
        (["UDPipe", "UDPipe-Future"], ["UDPipe.conllu", "UDPipe-Future.conllu"]),
        (["run-1", "run-2"], ["new/run-1.conllu", "new/run-2.conllu"]),
        (["stanza", "udpipe"], ["stanza=udpipe.conllu", "udpipe=stanza.conllu"]),
    ],
)
def test_files_are_matched_by_name_in_any_order(fitted, files, caplog):
    expected = [(name, file.split("=")[-1]) for name, file in zip(fitted, files, strict=True)]
    for order in (files, files[::-1]):
        assert list(named_systems(order, fitted=fitted).items()) == expected
    assert not caplog.text


@pytest.mark.parametrize("fitted", [["a", "b"], ["out", "out-2"]])
def test_names_that_do_not_tell_are_taken_in_order_and_said_so(fitted, caplog):
    files = ["x.conllu", "out.conllu"]
    assert named_systems(files, fitted=fitted) == dict(zip(fitted, files, strict=True))
    assert f"in order: {fitted[0]}=x.conllu, {fitted[1]}=out.conllu" in caplog.text


def test_a_further_file_takes_no_weights():
    assert named_systems(["c.conllu", "a.conllu"], fitted=["a"]) == {
        "a": "a.conllu",
        "c": "c.conllu",
    }


def test_a_file_may_have_an_equals_sign_in_its_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "k=5.conllu").touch()
    assert named_systems(["k=5.conllu"]) == {"k=5": "k=5.conllu"}


@pytest.mark.parametrize(
    ("files", "message"),
    [(["a=x", "a=y"], "called 'a'"), (["graph=x", "y"], "called 'graph'"), (["c=x", "a"], "for b")],
)
def test_wrong_names_are_refused(files, message):
    with pytest.raises(UsageError, match=message):
        named_systems(files, ["graph"], ["a", "b"])
