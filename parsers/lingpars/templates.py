"""The tables of each pass, under the setting that switches them on."""

from parsers.lingpars.settings import Settings

_PASSES: dict[str, dict[str, str]] = {
    "words": {
        "lemma_functions": """
            dep.lemma function
            dep.form dep.coarse function
            dep.morphology function
            dep.suffix function
            dep.tag dep.shape function
        """,
        "contexts": """
            dep.tag dep.prev.cue function
            dep.tag dep.next.cue function
            dep.cue dep.prev.coarse function
            dep.cue dep.next.tag function
            dep.coarse dep.prev.coarse dep.next.coarse function
            dep.coarse dep.prev.coarse dep.prev.prev.cue function
            dep.coarse dep.next.coarse dep.next.next.coarse function
            dep.tag dep.prev_verb.tag function
            dep.tag dep.next_verb.tag function
        """,
    },
    "functions": {
        "function_ngrams": """
            function_ngram
            support function
        """,
        "tag_ngrams": """
            tag_ngram function
        """,
        "contexts": """
            dep.coarse dep.marker.cue function
            dep.tag dep.marker.function function
            dep.coarse dep.marker.function dep.prev_phrase.coarse dep.marker.prev.coarse function
            dep.coarse dep.marker.cue dep.marker.prev.tag function
            dep.coarse dep.prev_phrase.function dep.marker.function function
            dep.coarse dep.next_phrase.function dep.next.function function
            dep.coarse dep.prev.function dep.next.function function
            dep.cue dep.next_phrase.tag function
            dep.coarse dep.prev_verb.lemma function
            dep.lemma dep.prev.lemma function
            dep.lemma dep.next.lemma function
        """,
    },
    "tags": {
        "tag_attachment": """
            dep.tag head.tag direction
            dep.coarse head.tag direction function
            dep.cue distance
        """,
        "contexts": """
            function head.coarse head.function direction
            function direction between.function
            function direction verbs stops
            function direction like_function phrases
            function dep.coarse agreement
            function direction head.prev.coarse head.coarse
            function direction head.next.coarse head.coarse
            function dep.marker.cue head.coarse direction
            function likeness direction
        """,
    },
    "lemmas": {
        "tag_attachment": """
            dep.tag head.tag distance
            function dep.morphology head.coarse direction
            function head.morphology direction
        """,
        "lemma_attachment": """
            function head.lemma direction
            dep.coarse head.lemma distance
            dep.lemma head.coarse direction function
            dep.lemma head.tag distance
            dep.lemma head.lemma direction
            dep.cue head.cue direction function
            dep.marker.cue head.lemma function
            dep.marker.cue dep.lemma head.coarse function
            function head.suffix direction
        """,
        "arc_ngrams": """
            central_ngram distance function
            outer_ngram distance function
        """,
        "contexts": """
            dep.coarse dep.next.coarse head.prev.coarse head.coarse direction
            dep.prev.coarse dep.coarse head.coarse head.next.coarse direction
            dep.prev.coarse dep.coarse head.prev.coarse head.coarse direction
            dep.coarse dep.next.coarse head.coarse head.next.coarse direction
            function dep.prev.cue distance
            function dep.next.cue distance
            function head.prev.cue direction
            function head.next.cue direction
            function dep.marker.cue head.marker.cue direction
            dep.cue direction between.function head.function
            dep.cue direction stops verbs like_head
            dep.tag head.coarse direction like_dep markers
            dep.coarse head.coarse agreement distance
            function dep.shape head.shape distance
            function crossing
            function reverse
            function twin
        """,
    },
    "family": {
        "second_pass": """
            crossing dep.coarse
            reverse function
            twin function direction
            kinship function dep.certainty
            kinship dep.cue direction
            function head.function head.coarse direction
            function head.mother.coarse head.coarse head.side direction
            function inner.function direction
            function outer.function direction
            function inner.function outer.function head.coarse
            dep.coarse inner.coarse head.coarse direction
            dep.cue inner.cue direction
            dep.cue outer.cue direction
            function dep.first.function dep.coarse
            function dep.first.cue head.coarse
            function dep.last.function dep.coarse
            function dep.left.function dep.first_unmarked.function
            function dep.marker.cue head.tag direction
            function dep.marker.cue head.lemma
            function dep.marker.cue head.marker.cue likeness
            function dep.marker.cue inner.marker.cue
            function head.first.function head.left.function direction
            function head.right.function head.last.function direction
            function dep.before.cue direction
            function dep.after.cue direction
            function dep.stop.tag stops direction
            function gap head.coarse direction
            dep.cue head.before.tag head.after.tag direction
            dep.cue head.function head.side direction
            function dep.first_unmarked.function head.first_unmarked.function likeness
        """,
    },
    "review": {
        "second_pass": """
            crossing function
            reverse dep.coarse head.coarse
            twin function head.coarse
            kinship function dep.function
            kinship function head.certainty
            function dep.coarse head.coarse dep.marker.function direction
            function head.function head.marker.function direction
            function inner.function dep.marker.function head.coarse
            function head.lemma inner.function
            function head.lemma dep.coarse
            function dep.lemma dep.marker.function
            function dep.tag head.tag
            function dep.cue outer.function direction
            function dep.first.tag dep.tag
            function dep.right.function dep.left.function
            function dep.before.coarse dep.after.coarse direction
            dep.cue head.stop.tag head.function direction
            dep.cue inner.function outer.function direction
            function head.first.cue direction
            function head.cue head.mother.cue
            function dep.marker.cue distance like_head
            function agreement like_head direction
        """,
    },
}
PASS_NAMES = tuple(_PASSES)


def templates(name: str, settings: Settings) -> list[str]:
    """The templates of a pass that `settings` leave on."""
    return [
        line.strip()
        for switch, lines in _PASSES[name].items()
        if getattr(settings, switch)
        for line in lines.strip().splitlines()
    ]
