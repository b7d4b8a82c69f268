"""The treebanks of the multilingual model, and those that stand for a user's new language.

Each is cut from one file of Universal Dependencies 2.15: its first sentences up to 25,000 words,
of which nine tenths are train and the rest dev. Of a test set, the last quarter is never used.
"""

from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.corpora import CACHE, DATA
from toolkit.releases import GITHUB
from toolkit.releases.fetching import archive_address, fetch_treebank
from toolkit.releases.names import repository_of
from treebank.atomic import whole_folder
from treebank.reading import read_treebank
from treebank.record import Record
from treebank.writing import format_record

RELEASE, MOST_WORDS = "2.15", 25_000
_SEEN = {
    "train": """
        af_afribooms el_gud it_markit mr_ufal te_mtg uk_parlamint ug_udt vi_vtb cy_ccg
    """,
    "dev": """
        hy_armtdp be_hse zh_gsdsimp hr_set cs_cac da_ddt nl_alpino en_ewt fi_tdt fr_gsd
        ka_glc de_gsd he_iahltwiki is_modern id_gsd ga_idt ja_gsd ko_gsd lv_lvtb
        lt_alksnis no_bokmaal fa_seraji pt_bosque ro_rrt ru_gsd gd_arcosg sr_set sk_snk
        sl_ssj es_gsd sv_talbanken tr_boun
    """,
    "test": """
        ar_pud hi_pud la_circse pl_pud th_pud
    """,
}
# The released file that each treebank is cut from.
SEEN = dict(sorted((name, part) for part, names in _SEEN.items() for name in names.split()))
UNSEEN = dict.fromkeys(("ta_ttb", "mt_mudt", "wo_wtb"), "train")


def path_of(treebank: str, part: str) -> Path:
    """The file of a treebank's `train` or `dev` part, which is fetched if it is not in the data."""
    if (path := DATA / "multilingual" / treebank / f"{part}.conllu.gz").exists():
        return path
    if (path := DATA / "treebanks" / treebank / f"{part}.conllu").exists() and treebank not in SEEN:
        return path
    if not (folder := CACHE / "multilingual" / "treebanks" / treebank).exists():
        _fetch(treebank, folder)
    return folder / f"{part}.conllu"


def cut(records: Sequence[Record], released: str) -> dict[str, Sequence[Record]]:
    """Train and dev, from the sentences of the `released` train, dev or test file."""
    if released == "test":
        records = records[: len(records) * 3 // 4]
    records = records[: sum(total <= MOST_WORDS for total in accumulate(map(len, records)))]
    size = round(0.9 * len(records))
    return {"train": records[:size], "dev": records[size:]}


def _fetch(treebank: str, folder: Path) -> None:
    released = (SEEN | UNSEEN)[treebank]
    with TemporaryDirectory() as scratch, whole_folder(folder) as draft:
        whole = Path(scratch, treebank)
        fetch_treebank(archive_address(GITHUB, repository_of(treebank), RELEASE), whole)
        records = read_treebank(whole / f"{treebank}-ud-{released}.conllu")
        for part, own in cut(records, released).items():
            text = "".join(format_record(record, record.tree) for record in own)
            (draft / f"{part}.conllu").write_text(text, "utf-8")
