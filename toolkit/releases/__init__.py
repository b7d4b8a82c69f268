"""Finding and fetching the released treebanks of Universal Dependencies."""
