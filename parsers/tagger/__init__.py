"""The tagger: UPOS, XPOS, features and lemmas from words and their characters."""

__all__: list[str] = []
