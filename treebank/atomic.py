"""Writing files and folders whole or not at all."""

import ctypes
import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from gzip import GzipFile
from io import TextIOWrapper
from pathlib import Path
from typing import BinaryIO, TextIO

from treebank.errors import ArcweaveError


@contextmanager
def whole_file(path: str | Path) -> Iterator[BinaryIO]:
    """A stream whose content replaces `path` only if the block ends without an error."""
    if Path(path).exists() and not Path(path).is_file():
        # A device or a named pipe cannot be replaced, and holds nothing to lose.
        with open(path, "wb") as stream:
            yield stream
        return
    target = Path(path).resolve()
    draft = _draft_beside(target)
    try:
        with open(draft, "xb") as stream:
            if target.exists():
                shutil.copymode(target, draft)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    except OSError as error:
        if error.filename not in (None, str(draft)):
            raise
        raise ArcweaveError(f"{path}: cannot write: {error.strerror or error}") from error
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def text_output(path: str | Path | None) -> Iterator[TextIO]:
    """UTF-8 output to a whole file, gzipped if named `.gz`; `-` or None is standard output."""
    if path is None or path == "-":
        yield sys.stdout
        sys.stdout.flush()
        return
    with whole_file(path) as stream:
        packed = GzipFile("", "wb", 6, stream, mtime=0) if str(path).endswith(".gz") else None
        text = TextIOWrapper(packed or stream, encoding="utf-8", newline="\n")
        yield text
        text.detach()
        if packed:
            packed.close()


@contextmanager
def whole_folder(path: Path) -> Iterator[Path]:
    """An empty folder that replaces `path` only if the block ends without an error."""
    target = path.resolve()
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = _draft_beside(target)
    try:
        draft.mkdir()
        yield draft
        for file in draft.rglob("*"):
            if file.is_file():
                with open(file, "rb+") as stream:
                    os.fsync(stream.fileno())
        if target.exists():
            _exchange(draft, target)
        else:
            draft.rename(target)
    except OSError as error:
        raise ArcweaveError(f"{path}: cannot write: {error.strerror or error}") from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _draft_beside(target: Path) -> Path:
    return target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")


def _exchange(draft: Path, target: Path) -> None:
    """Swap two folders: in one step on Linux, and otherwise by way of a third name."""
    if sys.platform == "linux":
        here, exchange = -100, 2  # AT_FDCWD, RENAME_EXCHANGE
        rename = getattr(ctypes.CDLL(None), "renameat2", None)
        if rename and rename(here, bytes(draft), here, bytes(target), exchange) == 0:
            return
    earlier = target.rename(draft.with_suffix(".old"))
    try:
        draft.rename(target)
    except BaseException:
        earlier.rename(target)
        raise
    earlier.rename(draft)
