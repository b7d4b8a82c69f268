"""The switches of LingPars: one for each stage of the paper's section 3."""

from dataclasses import dataclass

from treebank import UsageError

MOST_RERUNS = 19
AFTER_TRAINING = (
    "projective",
    "exemptions",
    "uniqueness",
    "full_heads",
    "reruns",
    "root_ban",
    "coarse_fallback",
    "raising",
    "sequences",
)


@dataclass(frozen=True)
class Settings:
    """docs/methods/lingpars.md says what each stage does."""

    after_training = AFTER_TRAINING

    enriched_tags: bool = True
    structure_words: bool = True
    fine_punctuation: bool = True
    lemma_functions: bool = True
    function_ngrams: bool = True
    tag_ngrams: bool = True
    function_sum: bool = True
    tag_attachment: bool = True
    lemma_attachment: bool = True
    contexts: bool = True
    barriers: bool = True
    arc_ngrams: bool = True
    second_pass: bool = True
    subordinators: tuple[str, ...] = ()

    projective: bool = True
    exemptions: bool = True
    uniqueness: bool = True
    full_heads: bool = True
    reruns: int = MOST_RERUNS
    root_ban: bool = True
    coarse_fallback: bool = True
    raising: bool = True
    sequences: bool = True

    def __post_init__(self) -> None:
        if self.reruns > MOST_RERUNS:
            raise UsageError(f"'reruns' is {MOST_RERUNS} at most, not {self.reruns}")
