"""The download command, always against a server on this machine."""

import io
import tarfile
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from toolkit.cli.command import main
from toolkit.releases import RELEASE, fetching, names
from toolkit.releases.names import repository_of

ADDRESS = "/ud/UD_English-EWT/archive/r2.15.tar.gz"
FILES = {
    "LICENSE.txt": b"terms",
    "README.md": b"credit",
    "en_ewt-ud-dev.conllu": b"dev\n\n",
    "en_ewt-ud-train.conllu": b"first\n\nsecond\n\n",
}


def archive(files, *odd):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as tar:
        members = [tarfile.TarInfo(f"UD_English-EWT-r2.15/{name}") for name in files]
        for member, content in zip(members, files.values(), strict=True):
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
        for name, kind in odd:
            member = tarfile.TarInfo(name)
            member.type, member.linkname = kind, "../outside.conllu"
            tar.addfile(member)
    return packed.getvalue()


@pytest.fixture
def pages():
    """What the server has: the bytes at each path, or the path to which it redirects."""
    return {ADDRESS: "/moved", "/moved": archive(FILES)}


@pytest.fixture
def download(pages, tmp_path, monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            page = pages.get(self.path)
            self.send_response({str: 302, bytes: 200}.get(type(page), 404))
            if isinstance(page, str):
                self.send_header("Location", page)
            self.end_headers()
            self.wfile.write(page if isinstance(page, bytes) else b"")

        def log_message(self, *_):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.chdir(tmp_path)
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        usual = {"--mirror": f"http://127.0.0.1:{server.server_port}/ud", "--release": "2.15"}

        def download(*arguments):
            flags = [part for pair in usual.items() if pair[0] not in arguments for part in pair]
            return main("download", [*flags, *arguments])

        yield download
        server.shutdown()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("name", ["en_ewt", "UD_English-EWT", "english-ewt"])
def test_a_treebank_comes_with_its_licence(download, tmp_path, capsys, name):
    assert download(name) == 0
    assert contents(tmp_path / "UD_English-EWT") == FILES
    out, err = capsys.readouterr()
    assert out.split() == [f"UD_English-EWT/{name}" for name in FILES]
    assert "LICENSE.txt" in err


def test_a_split_training_set_is_joined_and_a_missing_licence_is_said(
    download, pages, tmp_path, capsys
):
    parts = {"en_ewt-ud-train-b.conllu": b"second\n\n", "en_ewt-ud-train-a-1.conllu": b"first\n\n"}
    pages[ADDRESS] = archive(parts)
    assert download("en_ewt", "-o", "data/ewt") == 0
    assert contents(tmp_path / "data/ewt") == {"en_ewt-ud-train.conllu": b"first\n\nsecond\n\n"}
    assert "no licence" in capsys.readouterr().err


def test_odd_paths_and_links_are_left_out(download, pages, tmp_path):
    odd = [
        "../up.conllu",
        "../../up.conllu",
        "not-to-release/raw.conllu",
        "..\\up.conllu",
        "x.sh",
    ]
    pages[ADDRESS] = archive(
        FILES | dict.fromkeys(odd, b"odd"),
        (f"{tmp_path}/absolute.conllu", tarfile.REGTYPE),
        ("../beside.conllu", tarfile.REGTYPE),
        ("top/soft.conllu", tarfile.SYMTYPE),
        ("top/hard.conllu", tarfile.LNKTYPE),
        ("top/pipe.conllu", tarfile.FIFOTYPE),
    )
    assert download("en_ewt", "-o", "a/b") == 0
    assert {path.name for path in tmp_path.rglob("*")} == {"a", "b", *FILES}


@pytest.mark.parametrize(
    ("page", "message"),
    [
        (None, "answers 404; is the treebank in this release?"),
        (b"<html>Sign in</html>", "not a .tar.gz archive"),
        (archive(FILES)[:150], "truncated"),
        (archive(FILES)[:-4], "truncated"),
        (archive({"README.md": b""}), "no .conllu files"),
        (archive({"big.conllu": bytes(200_000)}), "which no treebank is"),
    ],
    ids=range(6),
)
def test_a_failure_leaves_nothing(download, pages, tmp_path, capsys, monkeypatch, page, message):
    monkeypatch.setattr(fetching, "_MOST_BYTES", 100_000)
    pages[ADDRESS] = page
    assert download("en_ewt") == 1
    assert message in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == []


def test_a_folder_with_files_is_left_alone(download, tmp_path, capsys):
    (tmp_path / "mine").write_text("work")
    assert download("en_ewt", "-o", ".") == download("en_ewt", "-o", "mine") == 1
    assert "not empty" in capsys.readouterr().err
    assert contents(tmp_path) == {"mine": b"work"}


def test_a_mirror_may_be_a_folder(download, tmp_path, capsys):
    mirror = ["--mirror", (tmp_path / "ud").as_uri()]
    assert download("en_ewt", *mirror) == 1
    assert "cannot download" in capsys.readouterr().err
    (tmp_path / ADDRESS[1:]).parent.mkdir(parents=True)
    (tmp_path / ADDRESS[1:]).write_bytes(archive(FILES))
    assert download("en_ewt", *mirror) == 0
    assert contents(tmp_path / "UD_English-EWT") == FILES


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["en_etw"], "en_ewt"),
        (["Galician"], "choose from gl_ctg, gl_pud, gl_treegal,"),
        (["UD_English-EWT/../x"], "unknown treebank"),
        (["en_ewt", "--release", "../2"], "a release is a number"),
        (["en_ewt", "--mirror", "nowhere"], "a mirror starts with"),
    ],
)
def test_bad_usage_says_what_would_do(download, capsys, arguments, message):
    assert download(*arguments) == 2
    assert message in capsys.readouterr().err


def test_names():
    assert repository_of("cs_fictree") == "UD_Czech-FicTree"
    assert repository_of("no_bokmaal") == "UD_Norwegian-Bokmaal"
    assert repository_of("UD_New_Language-First") == "UD_New_Language-First"


def test_the_default_release_is_the_one_that_the_list_of_names_is_of(tmp_path, monkeypatch):
    published = {"2.17": (186, 339), "2.18": (193, 353)}
    languages = [line.split()[2:] for line in names._LANGUAGES.read_text().splitlines()]
    assert (len(languages), sum(map(len, languages))) == published[RELEASE]
    file = tmp_path / f"UD_English-EWT/archive/r{RELEASE}.tar.gz"
    file.parent.mkdir(parents=True)
    file.write_bytes(archive(FILES))
    monkeypatch.chdir(tmp_path)
    assert main("download", ["en_ewt", "--mirror", tmp_path.as_uri(), "-o", "new"]) == 0


@pytest.mark.parametrize("form", ["_", "word"])
def test_withheld_text_is_said_and_its_restoring_scripts_are_kept(
    download, pages, tmp_path, capsys, form
):
    text = f"1\t_\t_\tX\t_\t_\t0\troot\t_\t_\n2\t{form}\t_\tX\t_\t_\t1\tdep\t_\t_\n\n".encode()
    data = {"README.md": b"run get_text.py", "x-ud-train-a.conllu": text}
    scripts = {"get_text.py": b"1", "merge.jar": b"2", "merge/script/lib.py": b"3"}
    odd = {"../up.py": b"", "merge/../../up.py": b""}
    pages[ADDRESS] = archive(data | scripts | odd, ("top/link.py", tarfile.SYMTYPE))
    assert download("en_ewt", "-o", "new") == 0
    files = (path for path in tmp_path.rglob("*") if not path.is_dir())
    found = {path.relative_to(tmp_path / "new").as_posix(): path.read_bytes() for path in files}
    joined = {"README.md": data["README.md"], "x-ud-train.conllu": text}
    assert found == (data | scripts if form == "_" else joined)
    assert ("text of this treebank is withheld" in capsys.readouterr().err) == (form == "_")
