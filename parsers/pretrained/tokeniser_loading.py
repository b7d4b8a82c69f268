"""Loading an encoder's tokeniser: from its `tokenizer.json`, or as `transformers` builds it."""

from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from parsers.pretrained.architecture import ADVICE
from parsers.pretrained.files import (
    CONFIG,
    TOKENISER,
    TOKENISER_CONFIG,
    names_in,
    plain_bytes,
    read_json,
    vocabularies,
)
from parsers.pretrained.libraries import cause_of, needs_extra
from treebank.errors import ArcweaveError

_TOKENISER_SUFFIXES = (".json", ".txt", ".model")


def load_tokeniser(name: str, folder: Path, configured: bool) -> Any:
    """A tokeniser of `tokenizers`. If `configured`, its configuration overrides its own file."""
    found = vocabularies(names_in(folder))
    if not found:
        _refuse_slow(name, folder)
        raise ArcweaveError(
            f"{name}: the encoder has no tokeniser; put its {TOKENISER} beside its {CONFIG}"
        )
    try:
        if found == [TOKENISER] and not configured:
            return _read(folder)
        if found[0].endswith(".model"):
            _try_sentencepiece(name, folder / found[0])
        return _build(folder)
    except ArcweaveError:
        raise
    # `tokenizers` raises plain exceptions.
    except Exception as error:
        if configured or found != [TOKENISER]:
            _refuse_slow(name, folder)
        raise ArcweaveError(
            f"{name}: cannot read the encoder's tokeniser ({cause_of(error)}); put a sound "
            f"{TOKENISER} in its folder"
        ) from error


def may_be_overridden(folder: Path) -> bool:
    """Whether there is a tokeniser's own file, and a configuration that says more than a length."""
    both = {TOKENISER, TOKENISER_CONFIG} <= names_in(folder)
    return both and bool(read_json(folder / TOKENISER_CONFIG).keys() - {"model_max_length"})


def _read(folder: Path) -> Any:
    """Several times quicker than by way of `transformers`, and in half the memory."""
    from tokenizers import Tokenizer

    return Tokenizer.from_buffer(plain_bytes(folder / TOKENISER))


def _build(folder: Path) -> Any:
    from transformers import AutoTokenizer

    with TemporaryDirectory(prefix="arcweave-") as copy:
        for file in names_in(folder):
            if file.endswith(_TOKENISER_SUFFIXES):
                Path(copy, file).write_bytes(plain_bytes(folder / file))
        loaded = AutoTokenizer.from_pretrained(copy, local_files_only=True, trust_remote_code=False)
    return loaded.backend_tokenizer


def _try_sentencepiece(name: str, file: Path) -> None:
    """Whatever is wrong here, `transformers` would take the file for tiktoken's and blame that."""
    try:
        import_module("google.protobuf")
        sentencepiece = import_module("sentencepiece")
    except ImportError as error:
        cause = f"{name}: its tokeniser needs sentencepiece and protobuf ({error})"
        raise needs_extra(cause) from error
    try:
        sentencepiece.SentencePieceProcessor(model_proto=file.read_bytes()).encode("a")
    except RuntimeError as error:
        raise ArcweaveError(f"{file}: not a SentencePiece model; copy the file again") from error


def _refuse_slow(name: str, folder: Path) -> None:
    import transformers
    from transformers.models.auto.tokenization_auto import TOKENIZER_MAPPING_NAMES

    files = [folder / file for file in (CONFIG, TOKENISER_CONFIG) if (folder / file).is_file()]
    settings = {key: value for file in files for key, value in read_json(file).items() if value}
    kind = settings.get("tokenizer_class") or TOKENIZER_MAPPING_NAMES.get(settings["model_type"])
    found = getattr(transformers, str(kind), None)
    if isinstance(found, type) and not issubclass(found, transformers.TokenizersBackend):
        raise ArcweaveError(
            f"{name}: its tokeniser, {kind}, is a slow one that runs in Python alone, and only "
            f"those of the tokenizers library are supported; {ADVICE}"
        )
