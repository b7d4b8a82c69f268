"""Sentences to and from the objects of `conllu`, spaCy and Stanza."""
