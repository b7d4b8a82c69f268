"""Reading text files as people save them: gzipped, with a byte-order mark, in UTF-16, with CRLF."""

import codecs
import gzip
import io
import re
import sys
import tomllib
import unicodedata
import zlib
from collections.abc import Iterator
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
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")
_NAME_THE_ENCODING = "save it as UTF-8, or name its encoding, as in --encoding cp1252"


def source_name(path: str | Path) -> str:
    """How messages refer to a file."""
    return "<stdin>" if path == "-" else str(path)


def read_lines(
    path: str | Path, encoding: str | None = None, advice: str = _NAME_THE_ENCODING
) -> Iterator[str]:
    """Stream the lines of a file, without their ends. `-` is standard input.

    A byte-order mark overrules `encoding`. `advice` ends the message about undecodable bytes.
    """
    name, count = source_name(path), 0
    try:
        with ExitStack() as stack:
            raw = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
            text = _decoded(cast(io.BufferedReader, raw), encoding)
            stack.callback(text.detach)
            while chunk := text.read(1 << 16):
                chunk += text.readline()
                if fault := _NOT_TEXT.search(chunk):
                    line = count + chunk.count("\n", 0, fault.start()) + 1
                    raise error_at(name, line, f"this is not {text.encoding} text; {advice}")
                # Files joined with `cat` have byte-order marks in the middle too.
                chunk = chunk.removeprefix("\ufeff").replace("\n\ufeff", "\n")
                lines = chunk.removesuffix("\n").split("\n")
                count += len(lines)
                yield from lines
    except UnicodeError as error:
        raise ArcweaveError(f"{name}: cannot be decoded past line {count}; {advice}") from error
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


def _decoded(raw: io.BufferedReader, encoding: str | None) -> io.TextIOWrapper:
    stream = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
    start = stream.peek(4)[:4]
    marked = next((name for mark, name in _MARKS if start.startswith(mark)), None)
    unmarked = {0: "utf-16-be", 1: "utf-16-le"}.get(start.find(0), "utf-8")
    try:
        return io.TextIOWrapper(stream, marked or encoding or unmarked, "surrogateescape")
    except LookupError as error:
        raise UsageError(f"unknown encoding '{encoding}'") from error
