"""What the neural backends share: vocabulary, layers and the training loop, but no weights."""

__all__: list[str] = []
