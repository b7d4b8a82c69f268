"""Reading text files as people save them: gzipped, with a byte-order mark, in UTF-16, with CRLF."""

import codecs
import gzip
import io
import re
import sys
import tomllib
import unicodedata
import zlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, cast

from treebank.errors import ArcweaveError, UsageError, error_at

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Which of the first four bytes are zero tells the wide encodings apart when there is no mark.
_ZEROS: dict[tuple[bool, ...], str] = {
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
}
_LINE = re.compile(r"[^\r\n]*(?:\r{0,2}\n|\r)|[^\r\n]+")
# What a program prints to colour its output in a terminal.
_COLOUR = re.compile(r"\x1b\[[0-9;]*[mK]")
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")
_NAME_THE_ENCODING = 'save it as UTF-8, or name its encoding, as in `encoding="cp1252"`'
_DELETE_NULS = "delete such characters, or replace them with the letters that were lost"


def source_name(path: str | Path) -> str:
    """How messages refer to a file."""
    return "<stdin>" if str(path) == "-" else str(path)


def check_standard_input(sources: Iterable[object]) -> None:
    """Refuse to read standard input twice."""
    if sum(isinstance(source, str | Path) and str(source) == "-" for source in sources) > 1:
        raise UsageError("only one of the files can be standard input")


def read_lines(
    path: str | Path,
    encoding: str | None = None,
    advice: str = _NAME_THE_ENCODING,
    *,
    strict: bool = True,
    verbatim: bool = False,
) -> Iterator[str]:
    """Stream the lines of a file, without their ends. `-` is standard input.

    A byte-order mark overrules `encoding`. `advice` ends the message about undecodable bytes.
    Unless `strict`, such bytes come as lone surrogates, and only a NUL is refused.
    With `verbatim` the lines keep their own ends, and only the file's opening and closing marks go.
    """
    for at, (saved, plain) in enumerate(_chunks(path, encoding, advice, strict)):
        if verbatim:
            yield from _LINE.findall(
                saved.removeprefix("" if at else "\ufeff").removesuffix("\x1a")
            )
        else:
            yield from plain.split("\n")


def read_chunks(
    path: str | Path,
    encoding: str | None = None,
    advice: str = _NAME_THE_ENCODING,
    *,
    strict: bool = True,
) -> Iterator[str]:
    """Stream the lines of `read_lines` many at a time, joined by LF."""
    return (plain for _, plain in _chunks(path, encoding, advice, strict))


def _chunks(
    path: str | Path, encoding: str | None, advice: str, strict: bool
) -> Iterator[tuple[str, str]]:
    """Many lines at a time, as they were saved and as `read_chunks` gives them."""
    name, count = source_name(path), 0
    refused = _NOT_TEXT if strict else re.compile("\0")
    try:
        with ExitStack() as stack:
            text = _decoded(_opened(path, stack), encoding)
            stack.callback(text.detach)
            while chunk := text.read(1 << 16):
                chunk = _plain_lines(saved := chunk + text.readline())
                if not _surely_text(chunk) and (fault := refused.search(chunk)):
                    line = count + chunk.count("\n", 0, fault.start()) + 1
                    cause = f"this is not {text.encoding} text; {advice}"
                    if fault[0] == "\0" and not _wrongly_decoded(chunk):
                        column = fault.start() - chunk.rfind("\n", 0, fault.start())
                        cause = f"character {column} is a NUL, which no text holds; {_DELETE_NULS}"
                    raise error_at(name, line, cause)
                chunk = chunk.removesuffix("\n")
                count += chunk.count("\n") + 1
                yield saved, chunk
    except UnicodeError as error:
        cause = f"the text is cut short or wrongly encoded, here or further on; {advice}"
        raise error_at(name, count + 1, cause) from error
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise ArcweaveError(f"{name}: the gzip data is truncated or damaged") from error
    except OSError as error:
        raise ArcweaveError(f"{name}: cannot read: {error.strerror or error}") from error


def read_text(path: str | Path) -> str:
    """The whole of a small file, such as a grammar, in NFC with plain line ends."""
    lines = read_lines(path, advice="save it as UTF-8")
    return unicodedata.normalize("NFC", "".join(line + "\n" for line in lines))


def read_toml(path: str | Path) -> dict[str, Any]:
    """The tables of a TOML file."""
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise ArcweaveError(f"{source_name(path)}: not valid TOML: {error}") from error


def _opened(path: str | Path, stack: ExitStack) -> io.BufferedReader:
    if str(path) != "-":
        return stack.enter_context(open(path, "rb"))
    if sys.stdin is None:
        raise OSError("it is closed")
    return cast(io.BufferedReader, sys.stdin.buffer)


def _decoded(raw: io.BufferedReader, encoding: str | None) -> io.TextIOWrapper:
    stream = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
    start = stream.peek(4)[:4]
    marked = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    evident = marked or _ZEROS.get(tuple(byte == 0 for byte in start))
    try:
        return io.TextIOWrapper(stream, evident or encoding or "utf-8", "surrogateescape", "\n")
    except LookupError as error:
        raise UsageError(f"unknown encoding '{encoding}'") from error


def _plain_lines(chunk: str) -> str:
    """Whole lines, with LF for each kind of line end and without the marks that tools add."""
    if "\r" in chunk:
        # CR CR LF is what a Windows program makes of CR LF when it writes in text mode.
        chunk = chunk.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\ufeff" in chunk:
        # Files joined with `cat` have byte-order marks in the middle too.
        chunk = chunk.lstrip("\ufeff").replace("\n\ufeff", "\n")
    if "\x1b" in chunk:
        chunk = _COLOUR.sub("", chunk)
    return chunk.removesuffix("\x1a")  # DOS's end-of-file mark.


def _wrongly_decoded(chunk: str) -> bool:
    """Whether NULs come with undecodable bytes, or with every space, as those of UTF-16 do."""
    nuls = len(re.findall("\0+", chunk))
    spaces = chunk.count(" ") + chunk.count("\n")
    return nuls >= max(2, spaces) or bool(_NOT_TEXT.search(chunk.replace("\0", "")))


def _surely_text(chunk: str) -> bool:
    """A test for undecodable bytes and NULs that is several times quicker than searching."""
    try:
        return b"\0" not in chunk.encode()
    except UnicodeEncodeError:
        return False
