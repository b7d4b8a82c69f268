"""The options, in the groups that commands and functions take whole.

Nothing heavy is imported here, so that `--help` answers at once. A test holds the choices and
defaults to those of the floors below.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, TypedDict

from toolkit.options.declaration import Option

if TYPE_CHECKING:
    from toolkit.ensemble.backends import Given
    from toolkit.pipeline.tokenlists import Outputs

Names = Sequence[str]
Place = str | Path | None


class BackendOptions(TypedDict, total=False):
    grammar: Annotated[
        Place, Option("english, romance, universal, or a grammar file", None, "NAME|PATH")
    ]
    settings: Annotated[
        Mapping[str, object] | None,
        Option("settings, as in transition.beam=1", None, "NAME.KEY=VALUE", "settings", "--set"),
    ]


class ConstraintOptions(TypedDict, total=False):
    constraint_file: Annotated[Place, Option("override the learned constraints", None, "TOML")]


class MemberOptions(BackendOptions, ConstraintOptions, total=False):
    backends: Annotated[
        "Sequence[Given] | None",
        Option(
            "use only these: the model's (joint alone is fastest), spacy, udpipe, or your own "
            "MODULE:CLASS; one name gives its own tree",
            kind="names",
        ),
    ]
    without: Annotated[Names, Option("leave these members out", (), kind="names")]


class SystemOptions(TypedDict, total=False):
    systems: Annotated[
        "Outputs",
        Option(
            "outside parsers' output, the best first: CoNLL-U, another table, a CG-3 stream or "
            "an arc file",
            default=(),
            metavar="[NAME=]FILE",
            kind="items",
            flag="--system",
        ),
    ]


class StrictOptions(TypedDict, total=False):
    strict: Annotated[
        bool,
        Option("refuse a system whose words or sentences differ, or a broken training tree", False),
    ]


class TagVoteOptions(TypedDict, total=False):
    merge_tags: Annotated[bool, Option("vote on the systems' tags and lemmas too", False)]


class RetagOptions(TypedDict, total=False):
    retag: Annotated[bool | None, Option("ignore the input's lemmas, tags and features")]


class TaggingOptions(RetagOptions, total=False):
    tagger: Annotated[Place, Option("a UDPipe model or a model's folder to tag with", None, "FILE")]
    encoder: Annotated[
        Place, Option("where the model's pretrained encoder is now", None, "NAME_OR_FOLDER")
    ]
    device: Annotated[str, Option("where the encoder runs, such as cuda", "cpu")]


class CombinerOptions(TypedDict, total=False):
    combiner: Annotated[
        Literal["ilp", "mst"] | None,
        Option("naming one constrains even a single member (default: ilp)"),
    ]
    weighing: Annotated[
        Literal["fitted", "equal", "accuracy", "tag", "label", "dawid-skene"],
        Option("how much each member's vote counts", "fitted"),
    ]
    constraints: Annotated[
        Names | None,
        Option(
            "any of unique, barrier and projective, or none (default: unique,barrier)", kind="names"
        ),
    ]
    repair: Annotated[
        Literal["probabilistic", "label-probability", "naive"] | None,
        Option("how the MST combiner reaches uniqueness (default: probabilistic)"),
    ]
    time_limit: Annotated[float, Option("the ILP solver's, on one sentence", 10.0, "SECONDS")]


class EncodingOptions(TypedDict, total=False):
    encoding: Annotated[str | None, Option("of the files (default: UTF-8, or as they are marked)")]


class FileOptions(EncodingOptions, total=False):
    max_words: Annotated[int, Option("refuse longer sentences", 2000, kind="count")]


class ReadingOptions(FileOptions, total=False):
    skip_long: Annotated[bool, Option("leave longer sentences unparsed, and go on", False)]


class FormatOptions(TypedDict, total=False):
    input_format: Annotated[
        Literal["conllu", "text", "treetagger", "freeling"],
        Option("of the input; conllu covers CoNLL-X, CoNLL-U Plus and CG-3", "conllu"),
    ]
    text: Annotated[bool, Option("the input is plain text", False)]
    presegmented: Annotated[bool, Option("plain text with one sentence a line", False)]
    pretokenized: Annotated[bool, Option("the same, with spaces between the tokens", False)]
    expand_tokens: Annotated[bool, Option("split the multiword tokens of pretokenized text", False)]
    line_documents: Annotated[bool, Option("plain text with one document a line", False)]
    offsets: Annotated[bool, Option("put each token's place in the plain text in MISC", False)]


class OutputOptions(TypedDict, total=False):
    confidence: Annotated[bool, Option("put each arc's probability in MISC", False)]
    partial: Annotated[bool, Option("leave _ where every member abstained", False)]
    keep_arcs: Annotated[bool, Option("keep the arcs in the input, and add the rest", False)]
    keep_enhanced: Annotated[bool, Option("keep the input's DEPS and empty nodes", False)]


class ScaleOptions(TypedDict, total=False):
    jobs: Annotated[int, Option("cores to use; the result is the same", 1, kind="count")]


class ClusterOptions(TypedDict, total=False):
    scheduler: Annotated[str | None, Option("parse on this Dask cluster", None, "ADDRESS")]


class ConventionOptions(TypedDict, total=False):
    punctuation: Annotated[bool, Option("leave punctuation out", True, flag="--no-punct")]
    subtypes: Annotated[bool, Option("compare whole labels: nsubj:pass is not nsubj", False)]


class MetricOptions(TypedDict, total=False):
    metric: Annotated[
        Literal["las", "uas", "undirected", "ned"], Option("the score to compare members by", "las")
    ]


class AblationOptions(TypedDict, total=False):
    shapley: Annotated[bool, Option("try every subset, and give Shapley values", False)]
    cross_fit: Annotated[
        bool, Option("fit the weights on each half of the gold trees, and score the other", False)
    ]


class CorrelationOptions(TypedDict, total=False):
    rule_based: Annotated[
        Names | None,
        Option("members to set against the data-driven rest (default: compression)", kind="names"),
    ]


class LearningOptions(BackendOptions, ConstraintOptions, ScaleOptions, StrictOptions, total=False):
    backends: Annotated[
        "Sequence[Given] | None",
        Option(
            "any of transition, graph, compression and lingpars (the default), joint (which comes "
            "with a tagger), spacy, udpipe, or your own MODULE:CLASS; graph@2 is a second seed",
            kind="names",
        ),
    ]
    vectors: Annotated[Place, Option("pretrained word vectors, as text", None, "FILE")]
    device: Annotated[str, Option("where the networks train, such as cuda", "cpu")]
    seed: Annotated[int, Option("of all random choices", 1, "N")]


class TreebankOptions(TypedDict, total=False):
    init: Annotated[
        Place, Option("go on from this model; with no treebank, fit only weights", None, "MODEL")
    ]
    tagger: Annotated[bool, Option("also fit a tokeniser and a tagger", False)]
    encoder: Annotated[
        Place,
        Option("a Hugging Face encoder, which implies a tagger", None, "NAME[@REVISION]|FOLDER"),
    ]
    jackknife: Annotated[
        int,
        Option("fit the weights on K folds of the treebank too, training K more times", 0, "K"),
    ]


class TeachingOptions(TypedDict, total=False):
    teacher_encoder: Annotated[Place, Option("where the teacher's encoder is now", None, "FOLDER")]
    min_confidence: Annotated[
        float, Option("leave out the teacher's arcs that are less likely", 0.4, "P")
    ]
    keep_parses: Annotated[bool, Option("keep the teacher's parses, in MODEL.parses", False)]


class LoadOptions(MemberOptions, TaggingOptions):
    """What decides a `Parser`."""


class ParseOptions(
    CombinerOptions,
    FormatOptions,
    ReadingOptions,
    RetagOptions,
    OutputOptions,
    ScaleOptions,
    ClusterOptions,
):
    """What may change from one text to the next."""


class OneCallOptions(LoadOptions, ParseOptions):
    """Those of loading and parsing at once."""


class CombineOptions(OneCallOptions, StrictOptions, TagVoteOptions):
    """Those of `combine`, but for its systems."""


class EvaluateOptions(ConventionOptions, EncodingOptions):
    """Those of scoring a file."""


class StudyOptions(
    LoadOptions, SystemOptions, StrictOptions, ReadingOptions, ConventionOptions, MetricOptions
):
    """The members of a study, and how they are read and scored."""


class AblateOptions(StudyOptions, AblationOptions, CombinerOptions):
    """Those of `ablate`."""


class CorrelateOptions(StudyOptions, CorrelationOptions):
    """Those of `correlate`."""


class ReportOptions(AblateOptions, CorrelateOptions):
    """Those of `report`."""


class TrainOptions(TreebankOptions, LearningOptions, SystemOptions, FileOptions):
    """Those of `train`."""


class DistillOptions(TeachingOptions, ClusterOptions, LearningOptions, FormatOptions, FileOptions):
    """Those of `distill`."""
