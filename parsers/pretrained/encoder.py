"""A frozen pretrained encoder: words in, one vector a word and band out."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from itertools import accumulate
from pathlib import Path
from typing import Any, Self, get_args

import numpy as np
import torch
from numpy.typing import NDArray

from parsers.pretrained.architecture import ADVICE, read_architecture
from parsers.pretrained.checkpoint import StoredTensor, read_checkpoint
from parsers.pretrained.hub import fetch, locate
from parsers.pretrained.libraries import cause_of, hugging_face
from parsers.pretrained.precision import Precision, set_precision
from parsers.pretrained.reference import VERSION, EncoderReference, choose_bands
from parsers.pretrained.subwords import Tokeniser, choose_tokeniser
from parsers.pretrained.transformer import load_transformer
from parsers.pretrained.windows import Window, by_length, text_windows, windows
from parsers.processor import float32_forced, has_int8, own_defaults
from treebank.errors import ArcweaveError, UsageError

# Small batches stay in the processor's cache.
_CPU_TOKENS, _GPU_TOKENS = 384, 8192
# Low layers look at near neighbours, and attention is quadratic.
_TEXT_WIDTH = 128

# Settings that change the states but not the weights. Stored checksums depend on them.
_TELLING_SETTINGS = (
    *("model_type", "num_hidden_layers", "num_attention_heads"),
    *("hidden_act", "hidden_activation", "activation", "activation_function"),
    *("layer_norm_eps", "layer_norm_epsilon", "norm_eps"),
)

# Text on which int8 is calibrated. The large features are the same in every language.
_SAMPLE = (
    "When the ferry finally left Oban at 7:45 , nobody on board knew why it had waited . "
    "La vieille dame , qui n' avait rien dit , posa sa tasse et sortit . "
    "Мы долго искали дорогу домой , но так и не нашли её . "
    "¿ Cuántos libros le prestaste a tu hermano ? 他 昨天 买 了 三 本 书 。 "
    "ذهب الولد إلى السوق صباحا . I do n't think they 'll mind ( much ) !"
)


class PretrainedEncoder:
    """Made by `open` or `reopen`. Threads may share one, and it pickles without its weights."""

    @own_defaults()
    def __init__(
        self,
        name: str,
        revision: str | None,
        folder: Path,
        bands: Sequence[Sequence[int]] | None,
        device: str,
        precision: Precision,
        expected: EncoderReference | None = None,
    ) -> None:
        self._folder, self._device = folder, _usable(device, precision)
        self._wanted_precision = precision
        precision = "float32" if float32_forced() else precision
        model_class, config = read_architecture(name, folder)
        weights = read_checkpoint(name, folder, model_class.base_model_prefix)
        self._tokeniser = (
            Tokeniser(name, folder, expected.configured)
            if expected
            else choose_tokeniser(name, folder)
        )
        checksum = _checksum(config, self._tokeniser, weights)
        if expected and checksum != expected.checksum:
            raise _changed(folder, expected)
        depth = config.num_hidden_layers
        bands = choose_bands(depth, bands)
        self.reference = expected or EncoderReference(
            name, revision, checksum, config.hidden_size, bands, VERSION, self._tokeniser.configured
        )
        self._network = load_transformer(name, model_class, config, weights, bands)
        if self._tokeniser.size > config.vocab_size:
            raise ArcweaveError(
                f"{name}: its tokeniser has {self._tokeniser.size} sub-words and its weights "
                f"{config.vocab_size}, so it belongs to another encoder; copy the encoder again"
            )
        self._width = self._network.width - len(self._framed([]))
        try:
            with torch.no_grad():
                if self._network.depth < depth and self.reference.version > 1:
                    self._network.remove_final_norm()
                self.precision = set_precision(
                    self._network, precision, self._device, self._sample()
                )
            # Copies let go of the mapped files, whose pages would otherwise stay resident.
            for parameter in self._network.parameters():
                parameter.data = parameter.data.clone()
            self._network.to(self._device)
            self.encode([["A", "trial"]])
        except Exception as error:
            raise ArcweaveError(
                f"{name}: it does not run as a text encoder ({cause_of(error)}); {ADVICE}"
            ) from error

    @classmethod
    def open(
        cls,
        name_or_folder: str | Path,
        device: str = "cpu",
        bands: Sequence[Sequence[int]] | None = None,
        precision: Precision = "auto",
    ) -> Self:
        """The encoder in a folder, or the hub's `NAME[@REVISION]`, downloaded if not cached."""
        with hugging_face():
            _usable(device, precision)
            folder, revision = locate(str(name_or_folder))
            name = str(name_or_folder).partition("@")[0] if revision else str(folder)
            return cls(name, revision, folder, bands, device, precision)

    @classmethod
    def reopen(
        cls,
        reference: EncoderReference,
        folder: str | Path | None = None,
        device: str = "cpu",
        precision: Precision = "auto",
    ) -> Self:
        """The very encoder of `reference`, from where it was found before or from `folder`."""
        with hugging_face():
            name, revision = str(folder or reference.name), reference.revision
            if revision and name == reference.name and not (folder and Path(name).is_dir()):
                place = fetch(name, revision, reference.configured)
            elif folder or Path(name).is_dir():
                place, _ = locate(name)
            else:
                raise ArcweaveError(
                    f"{name}: the folder of the model's encoder is not there; name the folder "
                    "where that encoder is now"
                )
            return cls(name, revision, place, reference.bands, device, precision, reference)

    def __reduce__(self) -> tuple[Any, ...]:
        # Another machine has a cache and a processor of its own.
        cached = self._folder.name == self.reference.revision
        folder = None if cached else self._folder
        return self.reopen, (self.reference, folder, str(self._device), self._wanted_precision)

    def encode(self, sentences: Sequence[Sequence[str]], threads: int = 1) -> NDArray[np.float16]:
        """The states of all the sentences' words, in order: [words, bands, size].

        `threads` batches run at a time, which does not change the result. A sentence's companions
        can change its rounding at most, and in int8 with PyTorch's fused attention not even that.
        """
        split = cache(self._tokeniser.split)
        all_windows: list[Window] = []
        words = 0
        for sentence in sentences:
            all_windows += windows([split(word) for word in sentence], words, self._width)
            words += len(sentence)
        states = np.empty((words, len(self.reference.bands), self.reference.size), np.float16)
        batches = self._batches(all_windows)
        if threads > 1 and self._device.type == "cpu":
            with ThreadPoolExecutor(threads) as pool:
                list(pool.map(partial(self._encode_batch, states=states), batches))
        else:
            for batch in batches:
                self._encode_batch(batch, states)
        return states

    @own_defaults()
    @torch.inference_mode()
    def encode_text(
        self, texts: Sequence[str], layer: int
    ) -> list[tuple[NDArray[np.int64], NDArray[np.float16]]]:
        """For each raw text, its sub-words' [sub-words, 2] spans and [sub-words, size] states.

        Only the lowest `layer` layers run, or all that the bands need if those are fewer. Spans
        count code points. Sub-words can share a character, and one of spaces has an empty span.
        """
        if layer < 0:
            raise UsageError(f"the encoder's layers are numbered from 0, and {layer} is none")
        split = [self._tokeniser.split_text(text) for text in texts]
        starts = [0, *accumulate(len(ids) for ids, _ in split)]
        all_windows: list[Window] = []
        for (ids, _), first in zip(split, starts, strict=False):
            all_windows += text_windows(ids, first, min(self._width, _TEXT_WIDTH))
        states = np.empty((starts[-1], self.reference.size), np.float16)
        for batch in self._batches(all_windows):
            outputs = self._network.lower(self._ids(batch), layer).half().cpu().numpy()
            for window, output in zip(batch, outputs, strict=True):
                start, count = len(self._tokeniser.opening) + window.start, len(window.lengths)
                states[window.word : window.word + count] = output[start : start + count]
        return [
            (spans, states[first : first + len(spans)])
            for (_, spans), first in zip(split, starts, strict=False)
        ]

    def _batches(self, all_windows: Sequence[Window]) -> Iterator[list[Window]]:
        return by_length(all_windows, _CPU_TOKENS if self._device.type == "cpu" else _GPU_TOKENS)

    def _ids(self, batch: Sequence[Window]) -> torch.Tensor:
        return torch.tensor([self._framed(window.ids) for window in batch], device=self._device)

    @own_defaults()
    @torch.inference_mode()
    def _encode_batch(self, batch: Sequence[Window], states: NDArray[np.float16]) -> None:
        """Fill in the rows of the batch's words, each with the mean of its sub-words."""
        outputs = self._network(self._ids(batch)).cpu()
        for window, output in zip(batch, outputs, strict=True):
            lengths = torch.tensor(window.lengths)
            start = len(self._tokeniser.opening) + window.start
            subwords = output[start : start + sum(window.lengths)]
            sums = torch.zeros(len(lengths), *subwords.shape[1:])
            sums.index_add_(0, torch.repeat_interleave(lengths), subwords)
            means = sums / lengths[:, None, None]
            states[window.word : window.word + len(lengths)] = means.half().numpy()

    def _framed(self, ids: list[int]) -> list[int]:
        return [*self._tokeniser.opening, *ids, *self._tokeniser.closing]

    def _sample(self) -> torch.Tensor:
        ids = [index for word in _SAMPLE.split() for index in self._tokeniser.split(word)]
        length = min(self._width, 32, len(ids))
        starts = range(0, min(len(ids), 128) - length + 1, length)
        return torch.tensor([self._framed(ids[start : start + length]) for start in starts])


def _usable(device: str, precision: Precision) -> torch.device:
    if precision not in get_args(Precision):
        choices = ", ".join(get_args(Precision))
        raise UsageError(f"the encoder's precision is one of {choices}, not '{precision}'")
    try:
        torch.zeros(1, device=device).cpu()
    except (RuntimeError, AssertionError, ImportError) as error:
        raise UsageError(f"cannot encode on the device '{device}': {cause_of(error)}") from error
    has_integers = torch.device(device).type == "cpu" and has_int8()
    if precision == "int8" and not (has_integers or float32_forced()):
        raise UsageError("the encoder runs in int8 only on a CPU with AVX2; choose float32")
    return torch.device(device)


def _checksum(config: Any, tokeniser: Tokeniser, weights: Mapping[str, StoredTensor]) -> str:
    """A digest of the content and not of the files, so that a copy saved anew has the same."""
    content = [
        [getattr(config, setting, None) for setting in _TELLING_SETTINGS],
        tokeniser.description(),
        {key: entry.crc() for key, entry in weights.items()},
    ]
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _changed(folder: Path, expected: EncoderReference) -> ArcweaveError:
    revision = f" at revision {expected.revision}" if expected.revision else ""
    return ArcweaveError(
        f"{folder}: this encoder differs from the one that the model was trained with, "
        f"{expected.name}{revision}: the checksum of its weights and tokeniser has changed; name "
        "a folder with an unchanged copy, or train the model again"
    )
