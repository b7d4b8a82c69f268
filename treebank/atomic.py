"""Writing files and folders whole or not at all."""

import ctypes
import errno
import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from gzip import GzipFile
from io import TextIOWrapper
from pathlib import Path
from typing import BinaryIO, TextIO

from treebank.errors import ArcweaveError

_DESCRIPTORS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")


@contextmanager
def whole_file(path: str | Path) -> Iterator[BinaryIO]:
    """A stream whose content replaces `path` only if the block ends without an error."""
    target = Path(os.path.realpath(path))
    draft = _draft_beside(target)
    with _reporting(path, target, draft):
        if str(path).startswith(_DESCRIPTORS) or (target.exists() and not target.is_file()):
            # A device, a pipe or a file that the shell holds open cannot be replaced.
            with open(path, "ab") as stream:
                yield stream
            return
        _respect_protection(target)
        try:
            with open(draft, "xb") as stream:
                _copy_mode(target, draft)
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()


@contextmanager
def text_output(path: str | Path | None) -> Iterator[TextIO]:
    """UTF-8 output to a whole file, gzipped if named `.gz`; `-` or None is standard output."""
    if path is None or str(path) == "-":
        if sys.stdout is None:
            raise ArcweaveError("<stdout>: cannot write: it is closed")
        yield sys.stdout
        sys.stdout.flush()
        return
    with whole_file(path) as stream, ExitStack() as stack:
        packed = GzipFile("", "wb", 6, stream, mtime=0) if str(path).endswith(".gz") else None
        text = TextIOWrapper(stack.enter_context(packed) if packed else stream, "utf-8", None, "\n")
        stack.callback(text.detach)
        yield text


@contextmanager
def whole_folder(path: Path) -> Iterator[Path]:
    """An empty folder that replaces `path` only if the block ends without an error."""
    target = Path(os.path.realpath(path))
    draft = _draft_beside(target)
    with _reporting(path, target, draft):
        if target.exists() and not target.is_dir():
            raise OSError("it is a file, not a folder")
        if os.path.ismount(target):
            raise OSError("a mount point cannot be replaced; name a folder inside it")
        _respect_protection(target)
        try:
            draft.mkdir(parents=True)
            _copy_mode(target, draft)
            yield draft
            for file in draft.rglob("*"):
                if file.is_file() and os.access(file, os.W_OK):
                    with open(file, "rb+") as stream:
                        os.fsync(stream.fileno())
            if target.exists():
                _exchange(draft, target)
            else:
                draft.rename(target)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


@contextmanager
def _reporting(path: str | Path, target: Path, draft: Path) -> Iterator[None]:
    """Report a failure to write under the user's name for the file. Other files' errors pass."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        file = Path(str(error.filename or draft))
        if not (file.is_relative_to(draft) or target.is_relative_to(file) or file == Path(path)):
            raise
        raise ArcweaveError(f"{path}: cannot write: {error.strerror or error}") from error


def _draft_beside(target: Path) -> Path:
    return target.parent / f".{target.name[:50]}.{secrets.token_hex(4)}.tmp"


def _respect_protection(target: Path) -> None:
    """Renaming would replace a read-only file, which writing to it would not."""
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))


def _copy_mode(target: Path, draft: Path) -> None:
    # There may be no target yet, and some file systems have no modes.
    with suppress(OSError):
        shutil.copymode(target, draft)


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
