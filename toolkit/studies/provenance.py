"""What a study's figures came from: the model, the members and the tags."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from toolkit.ensemble.ensemble import Ensemble
from toolkit.ensemble.model import NAMED
from toolkit.inputs.reader import Batch
from treebank.sentence import has_upos


def provenance_of(ensemble: Ensemble, text: Sequence[Batch]) -> dict[str, Any]:
    """The record for JSON of an ensemble's run over `text`, as that was read."""
    grammars = [member.grammar for member in ensemble.backends.values() if member.grammar]
    model, bundled = ensemble.model, {folder: name for name, folder in NAMED.items()}
    return {
        "model": model and bundled.get(model.folder, short_path(model.folder)),
        "grammar": short_path(grammars[0]) if grammars else None,
        "members": list(ensemble.members),
        "tags": _tags(ensemble, text),
    }


def described(provenance: Mapping[str, Any]) -> str:
    """The same for people.

    >>> described({"model": None, "members": ["a", "b"], "tags": "given"})
    'Members: a, b. Tags: given.'
    """
    stated = ((key, value) for key, value in provenance.items() if value)
    return " ".join(
        f"{key.capitalize()}: {value if isinstance(value, str) else ', '.join(value)}."
        for key, value in stated
    )


def short_path(path: str | Path) -> str:
    """A report is passed around, and should not tell where its author keeps things."""
    return "/".join(Path(path).parts[-2:])


def _tags(ensemble: Ensemble, text: Sequence[Batch]) -> str:
    """Which tags the backends parsed from. An outside parser's file does not tell."""
    if not ensemble.backends:
        return "unknown"
    given = {has_upos(sentence) for batch in text for sentence in batch.sentences}
    if ensemble.tags(text):
        return "partly predicted" if any(given) and not ensemble.retag else "predicted"
    return "given" if all(given) else "partly given" if any(given) else "none"
