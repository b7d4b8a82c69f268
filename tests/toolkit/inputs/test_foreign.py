"""Files alone, one of them in another scheme and with other tokens, from `train` to `combine`."""

import random

from toolkit.cli.command import main


def sentence(words, arcs):
    rows = enumerate(zip(words.split(), arcs, strict=True), 1)
    return "".join(f"{n}\t{w}\t_\tX\t_\t_\t{h}\t{d}\t_\t_\n" for n, (w, (h, d)) in rows) + "\n"


def ud(on_verb):
    phrase = (1, "obl") if on_verb else (2, "nmod")
    arcs = [(0, "root"), (1, "obj"), (4, "case"), phrase, (1, "punct"), (1, "punct")]
    return sentence("see birds with glasses ! !", arcs)


def clear(on_verb):
    arcs = [(0, "ROOT"), (1, "dobj"), (1 if on_verb else 2, "prep"), (3, "pobj"), (1, "punct")]
    return sentence("see birds with glasses !!", arcs)


def files(folder, seed):
    """The gold trees, and the flags for two parsers that never vary and one that is right."""
    folder.mkdir()
    truth = random.Random(seed).choices([True, False], k=200)
    texts = {"high": ud(True) * 200, "low": ud(False) * 200, "clear": "".join(map(clear, truth))}
    for name, text in {**texts, "gold": "".join(map(ud, truth))}.items():
        (folder / name).write_text(text)
    return folder / "gold", [f"--system={name}={folder / name}" for name in texts]


def test_a_foreign_file_settles_what_the_others_dispute(tmp_path, capsys):
    model, output = str(tmp_path / "model"), tmp_path / "out"
    gold, systems = files(tmp_path / "dev", 0)
    assert main("train", ["--dev", str(gold), *systems, "--model", model, "--jobs", "1"]) == 0
    gold, systems = files(tmp_path / "new", 1)

    def arcs(path):
        return [line.split("\t")[6:8] for line in path.read_text().splitlines() if "\t" in line]

    assert main("combine", [*systems, "--model", model, "-o", str(output)]) == 0
    assert arcs(output) == arcs(gold)
    capsys.readouterr()
    assert main("combine", [*systems, "-o", str(output)]) == 0
    assert "clear takes no part" in capsys.readouterr().err
    assert arcs(output) == arcs(tmp_path / "new" / "high")
