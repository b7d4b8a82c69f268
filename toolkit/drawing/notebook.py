"""A parsed sentence that draws itself in a notebook."""

from conllu import TokenList

from toolkit.drawing.diagram import svg
from toolkit.interop.tokenlists import to_record
from treebank.errors import ArcweaveError


class ParsedSentence(TokenList):
    """A `TokenList` whose tree is drawn as it stands, with any changes made since the parse."""

    def _repr_html_(self) -> str | None:
        try:
            record = to_record(self, 1)
            return f'<div style="overflow-x: auto">{svg(record, record.tree)}</div>'
        except ArcweaveError:
            # What is no longer a tree is shown as text.
            return None
