"""The treebanks of the multilingual model, and those that stand for a user's new language.

Each is cut from one file of Universal Dependencies 2.15: its first sentences up to 25,000 words,
of which nine tenths are train and the rest dev. Of a test set, the last quarter is never used.
"""

from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path

from benchmarks import corpora
from benchmarks.treebanks import RELEASE, Parts, released, write
from toolkit.releases import GITHUB
from treebank.record import Record

MOST_WORDS = 25_000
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


def path_of(treebank: str, part: str, mirror: str = GITHUB) -> Path:
    """The file of a treebank's `train` or `dev` part, which is fetched and cut if it is missing."""
    if (origin := (SEEN | UNSEEN).get(treebank)) is None:
        return corpora.path_of(treebank, part)
    folder = corpora.DATA / "multilingual" / treebank
    if (packed := folder / f"{part}.conllu.gz").exists():
        return packed
    if not (folder / f"{part}.conllu").exists():
        [records] = released(treebank, RELEASE, [origin], mirror)
        for name, own in cut(records, origin).items():
            write(own, folder / f"{name}.conllu")
    return folder / f"{part}.conllu"


def own_path(treebank: str, part: str) -> Path:
    """The same for a model of one language. A few have a larger set than their cut one."""
    return (corpora.path_of if treebank in corpora.NINE else path_of)(treebank, part)


def cut(records: Sequence[Record], origin: str) -> Parts:
    """Train and dev, from the sentences of a released train, dev or test file."""
    if origin == "test":
        records = records[: round(0.75 * len(records))]
    records = records[: sum(total <= MOST_WORDS for total in accumulate(map(len, records)))]
    size = round(0.9 * len(records))
    return {"train": records[:size], "dev": records[size:]}
