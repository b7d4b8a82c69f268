"""The entry point behind `nlp.add_pipe("arcweave")`, which loads nothing until that is called."""

from typing import Any

from spacy.language import Language


@Language.factory(  # type: ignore[untyped-decorator]
    "arcweave",
    default_config={"model": None, "options": {}},
    assigns=[f"token.{name}" for name in ("head", "dep", "pos", "tag", "morph", "lemma")],
)
def make_component(nlp: Language, name: str, model: str | None, options: dict[str, Any]) -> Any:
    from toolkit.api.component import Component

    return Component(model, options)
