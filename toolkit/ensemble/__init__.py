"""The members of an ensemble, the stored model, and training."""
