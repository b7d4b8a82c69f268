"""The flags that the parsing commands share, and the objects that they stand for."""

import argparse
from typing import TYPE_CHECKING, Any

from toolkit.cli.command import log

if TYPE_CHECKING:
    from combiners.settings import CombinerSettings
    from toolkit.ensemble.ensemble import Ensemble
    from toolkit.inputs.reader import InputReader


def names(text: str) -> list[str]:
    """A comma-separated list."""
    found = [name.strip() for name in text.split(",") if name.strip()]
    if not found:
        raise argparse.ArgumentTypeError("expected one or more names, separated by commas")
    return found


def positive(text: str) -> int:
    """A whole number from 1 up."""
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 up, not '{text}'")
    return int(text)


def whole_numbers(text: str) -> list[int]:
    """A comma-separated list of them."""
    if not all(map(str.isdecimal, found := names(text))):
        raise argparse.ArgumentTypeError(f"expected whole numbers and commas, not '{text}'")
    return list(map(int, found))


def _setting(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals or "." not in key:
        raise argparse.ArgumentTypeError(f"expected NAME.KEY=VALUE, not '{text}'")
    return key, value


def add_sources(group: "argparse._ActionsContainer") -> None:
    """The flags that mean the same in training and in parsing."""
    add = group.add_argument
    add(
        "--system",
        action="append",
        default=[],
        metavar="[NAME=]FILE",
        help="an outside parser's output, as CoNLL-U, another table or an arc file; "
        "may be repeated, the best first",
    )
    add("--strict", action="store_true", help="refuse a --system whose words or sentences differ")
    add_settings(group)
    add_constraint_file(group)


def add_constraint_file(group: "argparse._ActionsContainer") -> None:
    group.add_argument("--constraint-file", metavar="TOML", help="override the learned constraints")


def add_settings(group: "argparse._ActionsContainer") -> None:
    """The flags that change the backends."""
    add = group.add_argument
    add("--grammar", metavar="NAME|PATH", help="english, romance, universal, or a grammar file")
    add(
        "--set",
        action="append",
        default=[],
        type=_setting,
        metavar="NAME.KEY=VALUE",
        help="change a backend's setting, as in transition.beam=1; may be repeated",
    )


def add_members(parser: argparse.ArgumentParser) -> None:
    """Add the flags that `ensemble_of` reads."""
    group = parser.add_argument_group("members")
    add = group.add_argument
    add(
        "--model",
        metavar="DIR",
        help="a trained model, or english-large (default: english, unless --system)",
    )
    add(
        "--backends",
        type=names,
        metavar="A,B",
        help="use only these; one name gives its own tree, and MODULE:CLASS is your own parser",
    )
    add("--without", type=names, default=[], metavar="A,B", help="leave these members out")
    add_sources(group)


def ensemble_of(args: argparse.Namespace) -> "Ensemble":
    from toolkit.ensemble.ensemble import Ensemble

    return Ensemble.assemble(
        args.model,
        backends=args.backends,
        without=args.without,
        systems=args.system,
        grammar=args.grammar,
        settings=dict(args.set),
        constraint_file=args.constraint_file,
        **tagging_of(args),
    )


def add_tagging(group: "argparse._ActionsContainer") -> None:
    """Add the flags that `tagging_of` reads."""
    add = group.add_argument
    add("--tagger", metavar="FILE", help="a UDPipe model, or a model's folder, to tag with")
    add("--retag", action="store_true", help="ignore the input's lemmas, tags and features")
    add("--encoder", metavar="NAME_OR_FOLDER", help="where the model's pretrained encoder is now")
    add("--device", default="cpu", help="where the encoder runs, such as cuda (default: cpu)")


def tagging_of(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments of `Ensemble.assemble` that say how a batch is prepared."""
    return {name: getattr(args, name) for name in ("tagger", "retag", "encoder", "device")}


def add_combiner(parser: argparse.ArgumentParser) -> None:
    """Add the flags that `combiner_settings_of` reads."""
    add = parser.add_argument_group("combining").add_argument
    add(
        "--combiner",
        choices=["ilp", "mst"],
        help="naming one constrains even a single member (default: ilp)",
    )
    add(
        "--weighing",
        choices=["fitted", "equal", "accuracy", "tag", "label", "dawid-skene"],
        default="fitted",
        help="how much each member's vote counts (default: fitted, or with no weights dawid-skene)",
    )
    add(
        "--constraints",
        type=names,
        metavar="A,B",
        help="any of unique, barrier and projective, or none (default: unique,barrier)",
    )
    add(
        "--repair",
        choices=["probabilistic", "label-probability", "naive"],
        help="how the MST combiner reaches uniqueness (default: probabilistic)",
    )
    add(
        "--time-limit",
        type=float,
        default=10.0,
        metavar="SECONDS",
        help="for the ILP solver, on one sentence (default: 10)",
    )


def combiner_settings_of(args: argparse.Namespace) -> "CombinerSettings":
    from combiners.settings import CombinerSettings

    kinds = () if args.constraints == ["none"] else args.constraints and tuple(args.constraints)
    if args.repair and args.combiner != "mst":
        log.warning("warning: the ILP needs no repair; add --combiner mst to use this one")
    return CombinerSettings.requested(
        args.combiner, args.weighing, kinds, args.repair, args.time_limit
    )


def add_limits(group: "argparse._ActionsContainer") -> None:
    """The flags for reading that training has too."""
    add = group.add_argument
    add("--encoding", help="of the files (default: UTF-8, or as they are marked)")
    add(
        "--max-words",
        type=positive,
        default=2000,
        metavar="N",
        help="refuse longer sentences (default: 2000)",
    )


def add_formats(group: "argparse._ActionsContainer") -> None:
    """The flags that say what kind of file the input is."""
    add = group.add_argument
    add(
        "--input-format",
        choices=["conllu", "text", "treetagger", "freeling"],
        default="conllu",
        help="of INPUT (default: conllu, which covers CoNLL-X and CoNLL-U Plus)",
    )
    add(
        "--text",
        dest="input_format",
        action="store_const",
        const="text",
        help="INPUT is plain text",
    )
    add("--presegmented", action="store_true", help="plain text with one sentence a line")
    add("--pretokenized", action="store_true", help="the same, with spaces between the tokens")


def add_input(parser: argparse.ArgumentParser) -> None:
    """Add the flags that `reader_of` reads."""
    group = parser.add_argument_group("input")
    add_formats(group)
    group.add_argument("--merge-tags", action="store_true", help="vote on tags and lemmas too")
    add_tagging(group)
    add_limits(group)


def reading_of(args: argparse.Namespace) -> dict[str, Any]:
    """The fields of a reader that `add_formats` and `add_limits` give."""
    from toolkit.inputs.reader import layout_of
    from treebank import UsageError

    layout = layout_of(args.presegmented, args.pretokenized)
    if layout != "running" and args.input_format not in ("conllu", "text"):
        raise UsageError(f"--{layout} is for plain text, not for {args.input_format}")
    return {
        "format": args.input_format,
        "layout": layout,
        "encoding": args.encoding,
        "max_words": args.max_words,
    }


def reader_of(
    args: argparse.Namespace, ensemble: "Ensemble", skip_long: bool = False
) -> "InputReader":
    return ensemble.reader(
        **reading_of(args), skip_long=skip_long, strict=args.strict, merge_tags=args.merge_tags
    )


def input_of(args: argparse.Namespace, given: str | None) -> str | None:
    """The file to parse, or None for the text in the outside parsers' files."""
    from toolkit.inputs.naming import names_and_files
    from treebank import UsageError
    from treebank.textfiles import check_standard_input

    if given is None and not args.system:
        raise UsageError("name an INPUT file, or - for standard input")
    check_standard_input([given, *(file for _, file in names_and_files(args.system))])
    return given
