"""The tables of each pass, under the setting that switches them on.

A column is a path from a role, through links, to what is read there.

- The roles are `dep` and `head`; `inner` and `outer`, the next sibling towards and away from the
  head; and `between`, a word under the arc.
- Links lead to neighbours (`prev`, `next_verb`), to the word's preposition or conjunction
  (`marker`), to its head (`mother`), to its outermost and nearest dependents (`first`, `last`,
  `left`, `right`), and to the words around its subtree (`before`, `after`).
- `coarse` reads the UPOS, and `cue` the lemma of a frequent word or the tag of any other.
  `function`, `side` and `certainty` come from the pass before.
- `crossing`, `reverse` and `twin` sum the values of the arcs that cross this one, reverse it, or
  share its head and function.
"""

from parsers.lingpars.settings import Settings

_PASSES: dict[str, dict[str, str]] = {
    "words": {
        "lemma_functions": """
            dep.lemma function
            dep.form dep.coarse function
            dep.morphology function
            dep.suffix function
        """,
        "contexts": """
            dep.tag dep.prev.cue function
            dep.tag dep.next.cue function
            dep.cue dep.next.tag function
            dep.coarse dep.prev.coarse dep.next.coarse function
            dep.coarse dep.prev.coarse dep.prev.prev.cue function
            dep.coarse dep.next.coarse dep.next.next.coarse function
            dep.tag dep.prev_verb.tag function
            dep.tag dep.next_verb.tag function
        """,
    },
    "functions": {
        "lemma_functions": """
            dep.lemma function
        """,
        "function_ngrams": """
            function_ngram
            support function
        """,
        "tag_ngrams": """
            tag_ngram function
        """,
        "contexts": """
            dep.coarse dep.marker.cue function
            dep.coarse dep.marker.function dep.prev_phrase.coarse dep.marker.prev.coarse function
            dep.coarse dep.marker.cue dep.marker.prev.tag function
            dep.coarse dep.prev_phrase.function dep.marker.function function
            dep.coarse dep.next_phrase.function dep.next.function function
            dep.coarse dep.prev_verb.lemma function
            dep.lemma dep.prev.lemma function
            dep.lemma dep.next.lemma function
        """,
    },
    "tags": {
        "tag_attachment": """
            dep.tag head.tag direction
            dep.cue distance
            function head.morphology direction
        """,
        "contexts": """
            function head.coarse head.function direction
            function direction between.function
            function direction verbs stops
            function direction like_function phrases
            function dep.coarse agreement
            function direction head.prev.coarse head.coarse
            function direction head.next.coarse head.coarse
        """,
    },
    "lemmas": {
        "tag_attachment": """
            function dep.morphology head.coarse direction
        """,
        "lemma_attachment": """
            function head.lemma direction
            dep.tag head.lemma direction
            dep.lemma head.coarse direction function
            dep.lemma head.lemma direction
            dep.marker.cue head.lemma function
            dep.marker.cue dep.lemma head.coarse function
        """,
        "arc_ngrams": """
            central_ngram distance function
            arc_ngram distance function
        """,
        "contexts": """
            dep.coarse dep.next.coarse head.prev.coarse head.coarse direction
            dep.prev.coarse dep.coarse head.coarse head.next.coarse direction
            function dep.next.cue distance
            function head.prev.cue direction
            function head.next.cue direction
            function dep.marker.cue head.marker.cue direction
            dep.cue direction between.function head.function
            dep.cue direction stops verbs like_head
            dep.coarse head.coarse agreement distance
        """,
    },
    "family1": {
        "second_pass": """
            crossing dep.coarse
            reverse dep.coarse
            twin function direction
            kinship dep.cue direction
            function head.function head.coarse direction
            function inner.function outer.function head.coarse
            dep.cue inner.cue direction
            function dep.first.cue head.coarse
            function dep.first.function dep.left.function dep.tag
            function dep.marker.cue head.marker.cue likeness
            function head.first.function head.left.function direction
            function dep.before.cue direction
            function dep.after.cue direction
            dep.cue head.before.tag head.after.tag direction
            dep.cue head.function rim direction
            function dep.first_unmarked.function head.first_unmarked.function likeness
            function dep.coarse agreement like_head direction
        """,
    },
    "family2": {
        "second_pass": """
            crossing function
            twin function head.coarse
            kinship function dep.function
            kinship function head.certainty
            function head.mother.coarse head.coarse head.side direction
            function inner.function dep.marker.function head.coarse
            function dep.marker.cue inner.marker.cue
            function dep.marker.cue distance like_head
            function head.lemma inner.function
            function dep.first.tag dep.tag
            function dep.stop.tag stops direction
            dep.cue head.stop.tag head.function direction
            dep.cue inner.function outer.function direction
            dep.cue direction between.function head.function
            function head.first.cue direction
            function dep.lemma dep.marker.function
            dep.marker.cue head.lemma function
        """,
    },
    "family3": {
        "second_pass": """
            crossing dep.coarse
            twin function
            kinship dep.coarse dep.mother.function head.function
            function head.function head.marker.function direction
            dep.cue head.function head.side rim direction
            function dep.marker.cue head.marker.cue likeness
            function dep.first.cue head.coarse
            function dep.before.coarse dep.after.coarse direction
            function head.right.function head.last.function direction
            function outer.cue direction
            function dep.tag head.tag
            function head.lemma dep.coarse
            dep.lemma head.lemma direction
            dep.cue head.cue direction function
            dep.prev.coarse dep.coarse head.prev.coarse head.coarse direction
            dep.coarse dep.next.coarse head.coarse head.next.coarse direction
        """,
    },
}
# The second pass runs in rounds, each on the tree that the one before it gives.
ROUNDS = ("family1", "family2", "family3")


def templates(name: str, settings: Settings) -> list[str]:
    """The templates of a pass that `settings` leave on."""
    return [
        line.strip()
        for switch, lines in _PASSES[name].items()
        if getattr(settings, switch)
        for line in lines.strip().splitlines()
    ]
