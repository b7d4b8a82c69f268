"""Parsing given words and sentences with a spaCy pipeline."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import entry_points
from typing import Any

from treebank import ArcweaveError, KBestArcs, Sentence, Tree, UsageError
from treebank.arcs import arcs_of_trees

# The networks see whether a space follows a word.
_WITHOUT_SPACES = ("ja", "th", "zh")


@dataclass(frozen=True)
class Settings:
    """`model` is the name of an installed pipeline, or a pipeline's folder."""

    model: str = ""


class SpacyParser:
    """Gives spaCy's trees with spaCy's labels, but `root` for `ROOT`. It reads no tags."""

    defaults = Settings()
    needs_tags = False

    def __init__(self, settings: Settings = defaults) -> None:
        self._settings = settings
        self._nlp = _load(settings.model)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._settings,)

    @staticmethod
    def check_stored(options: Mapping[str, str]) -> None:
        """Refuse what a model's folder may not choose: spaCy would import any package by name."""
        name = options.get("model")
        if name and name not in _installed():
            raise UsageError(
                f"the model was trained with the spaCy pipeline '{name}', which is not an "
                "installed one; install it, or if you trust it, name it with the setting "
                "spacy.model"
            )

    def parse(self, sentences: Sequence[Sentence]) -> list[KBestArcs]:
        """One tree for each sentence, with no other candidates."""
        docs = self._nlp.pipe(self._doc(sentence.forms) for sentence in sentences)
        trees = list(map(_tree, docs))
        if list(map(len, trees)) != list(map(len, sentences)):
            raise ArcweaveError(
                f"{self._settings.model}: this spaCy pipeline merges or splits words before it "
                "parses them; merge its output as a system instead"
            )
        return arcs_of_trees(trees)

    def _doc(self, forms: Sequence[str]) -> Any:
        from spacy.tokens import Doc

        spaces = [self._nlp.lang not in _WITHOUT_SPACES] * len(forms)
        starts = [at == 0 for at in range(len(forms))]
        return Doc(self._nlp.vocab, list(forms), spaces, sent_starts=starts)


def _tree(doc: Any) -> Tree:
    """If a component cut the sentence after all, the later roots hang from the first."""
    heads = [word.head.i + 1 for word in doc]
    deprels = [word.dep_ or "dep" for word in doc]
    roots = [word.i for word in doc if word.head.i == word.i]
    for root in roots:
        heads[root], deprels[root] = (0, "root") if root == roots[0] else (roots[0] + 1, "dep")
    return Tree(tuple(heads), tuple(deprels))


def _installed() -> list[str]:
    return sorted(entry_points(group="spacy_models").names)


def _load(name: str) -> Any:
    """The pipeline, up to its parser."""
    try:
        import spacy
    except ImportError as error:
        raise UsageError(
            f"the backend 'spacy' needs spaCy ({error}); install arcweave with its [spacy] extra: "
            "pip install '.[spacy]' in its folder"
        ) from error
    installed = f"installed: {', '.join(_installed()) or 'none'}"
    if not name:
        raise UsageError(f"the backend 'spacy' needs the setting spacy.model=NAME ({installed})")
    place = os.path.expanduser(name)
    if not (spacy.util.is_package(name) or os.path.isdir(place)):
        raise UsageError(
            f"{name}: no such spaCy pipeline or folder ({installed}); "
            "`python -m spacy download NAME` installs one"
        )
    try:
        nlp = spacy.load(place)
    # A pipeline's components raise what they please.
    except Exception as error:
        cause = str(error).strip().partition("\n")[0]
        raise ArcweaveError(f"{name}: cannot load this spaCy pipeline: {cause}") from error
    parsers = [part for part in nlp.pipe_names if "token.head" in nlp.get_pipe_meta(part).assigns]
    if not parsers:
        raise ArcweaveError(f"{name}: this spaCy pipeline has no parser")
    nlp.select_pipes(disable=nlp.pipe_names[nlp.pipe_names.index(parsers[-1]) + 1 :])
    return nlp
