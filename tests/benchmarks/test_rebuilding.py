"""Building the benchmarks' sets from a mirror in a folder, and training the UDPipe peer on them."""

import io
import tarfile

import pytest

from benchmarks import corpora, languages, treebanks
from benchmarks.treebanks import SOURCES, Size, Source
from toolkit.releases.names import repository_of
from treebank.reading import read_treebank


def sentences(path):
    return [block + "\n\n" for block in path.read_text("utf-8").strip("\n").split("\n\n")]


def size(blocks):
    rows = "".join(blocks).splitlines()
    return Size(len(blocks), sum(row.partition("\t")[0].isdigit() for row in rows))


@pytest.fixture
def release(tmp_path, monkeypatch):
    """Puts a treebank's parts on the mirror, and returns the flag that names the mirror."""
    monkeypatch.setattr(corpora, "DATA", tmp_path / "data")

    def release(name, number, **parts):
        path = tmp_path / "mirror" / repository_of(name) / "archive" / f"r{number}.tar.gz"
        path.parent.mkdir(parents=True)
        with tarfile.open(path, "w:gz", compresslevel=1) as archive:
            for part, blocks in parts.items():
                content = "".join(blocks).encode()
                member = tarfile.TarInfo(f"top/{name}-ud-{part}.conllu")
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))
        return "--mirror", (tmp_path / "mirror").as_uri()

    return release


@pytest.mark.parametrize(
    ("cut", "train", "dev"),
    [
        (treebanks.four_fifths, slice(14), slice(14, 17)),
        (treebanks.first_three_quarters, slice(10), slice(10, 13)),
        (treebanks.every_other, None, slice(0, 17, 2)),
    ],
)
def test_a_released_part_is_cut_by_the_recipe(release, demo, monkeypatch, cut, train, dev):
    blocks = sentences(demo / "train.conllu")[:17]
    source = Source(("test",), cut, train and size(blocks[train]), size(blocks[dev]))
    monkeypatch.setitem(SOURCES, "hi_pud", source)
    treebanks.main(["hi_pud", *release("hi_pud", "2.15", test=blocks)])
    built = {path.stem: sentences(path) for path in corpora.DATA.glob("treebanks/hi_pud/*")}
    assert built == {"dev": blocks[dev]} | ({"train": blocks[train]} if train else {})


def test_sets_of_another_size_are_refused(release, demo):
    mirror = release("gl_treegal", "2.15", train=sentences(demo / "train.conllu")[:10])
    with pytest.raises(SystemExit, match=r"gl_treegal train .* 8 sentences .* 480 and 12290"):
        treebanks.main(["gl_treegal", *mirror])
    assert not corpora.DATA.exists()
    own = corpora.path_of("gl_treegal", "dev")
    own.parent.mkdir(parents=True)
    own.write_bytes((demo / "dev.conllu").read_bytes())
    with pytest.raises(SystemExit, match=r"dev\.conllu: .* 120 and 3146"):
        treebanks.main(["gl_treegal", *mirror])


@pytest.mark.parametrize("name", ["gl_treegal", "hi_pud", "ar_padt"])
def test_the_measured_sets_come_back_byte_for_byte(release, shared, name):
    source, folder = SOURCES[name], shared / "treebanks" / name
    blocks = sentences(folder / "train.conllu") + sentences(folder / "dev.conllu")
    blocks += blocks[:250] if name == "hi_pud" else []
    treebanks.main([name, *release(name, source.release, **{source.parts[0]: blocks})])
    for part in ("train", "dev"):
        assert corpora.path_of(name, part).read_bytes() == (folder / f"{part}.conllu").read_bytes()


def test_the_peer_is_trained_once_and_sees_no_gold_tags(
    release, demo, tmp_path, monkeypatch, capsys
):
    pytest.importorskip("udtools")
    from benchmarks import udpipe

    monkeypatch.setattr(udpipe, "CACHE", tmp_path / "cache")
    blocks = sentences(demo / "train.conllu")
    train, dev = blocks[:4], blocks[4:7]
    source = Source(("train", "dev"), treebanks.official, size(train), size(dev))
    monkeypatch.setitem(SOURCES, "fr_sequoia", source)
    udpipe.main(["fr_sequoia", *release("fr_sequoia", "2.15", train=train, dev=dev)])
    name, given, upos, _, uas, las, _ = capsys.readouterr().out.splitlines()[2][2:].split(" | ")
    assert (name, given) == ("fr_sequoia", "gold words")
    assert 20 < float(upos) < 100 and float(las) <= float(uas) < 100

    monkeypatch.delattr(udpipe.udpipe, "Trainer")
    before = udpipe.peer_output("fr_sequoia").read_text("utf-8")
    corpora.path_of("fr_sequoia", "dev").write_text("".join(dev).replace("NOUN", "VERB"), "utf-8")
    assert udpipe.peer_output("fr_sequoia").read_text("utf-8") == before


@pytest.mark.parametrize(
    ("name", "origin", "kept"), [("cs_cac", "dev", 20), ("pl_pud", "test", 15)]
)
def test_a_language_is_fetched_and_cut_by_the_recipe(release, demo, name, origin, kept):
    blocks = sentences(demo / "train.conllu")[:20]
    _, mirror = release(name, "2.15", **{origin: blocks})
    train, dev = (sentences(languages.path_of(name, part, mirror)) for part in ("train", "dev"))
    assert (train + dev, len(train)) == (blocks[:kept], round(0.9 * kept))


def test_the_recipe_gives_the_sets_that_the_model_learned_from():
    released = corpora.path_of("pt_bosque", "dev")
    if not (released.exists() and (corpora.DATA / "multilingual" / "pt_bosque").exists()):
        pytest.skip("needs the real treebanks")
    for part, records in languages.cut(read_treebank(released), "dev").items():
        learned = read_treebank(languages.path_of("pt_bosque", part))
        assert [own.example for own in records] == [own.example for own in learned]
