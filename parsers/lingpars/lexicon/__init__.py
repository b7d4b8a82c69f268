"""The first stage: enriched tags, lemmas, functions, and what the treebank says of each."""
