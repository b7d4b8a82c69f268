"""A frozen pretrained encoder from Hugging Face, and its states for the words of sentences.

Only opening an encoder imports `transformers`.
"""

from parsers.pretrained.encoder import PretrainedEncoder
from parsers.pretrained.precision import Precision
from parsers.pretrained.reference import EncoderReference
from parsers.pretrained.store import StoredStates, store_states

__all__ = ["EncoderReference", "Precision", "PretrainedEncoder", "StoredStates", "store_states"]
