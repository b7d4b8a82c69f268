"""Fetching one release of a treebank into a folder, whole or not at all."""

import gzip
import logging
import re
import shutil
import tarfile
import zlib
from contextlib import suppress
from http.client import HTTPException
from itertools import islice
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO
from urllib.error import HTTPError, URLError
from urllib.request import urlopen

from treebank.atomic import whole_folder
from treebank.errors import ArcweaveError, UsageError
from treebank.progress import progress
from treebank.reading import read_records
from treebank.withheld import is_withheld

log = logging.getLogger("arcweave")
_MEGABYTE = 1 << 20
_MOST_BYTES = 4096 * _MEGABYTE
_TIMEOUT_SECONDS = 60
_SAMPLE_SENTENCES = 20
# Only plain names are taken, so no path in an archive can lead anywhere else.
_DATA = re.compile(r"\w[^/]*/(\w[\w-]*\.conllu|(?:LICEN[CS]E|README)(?:\.\w+)?)", re.ASCII)
_EVERYTHING = re.compile(r"\w[^/]*/((?:\w[\w.+-]*/)*\w[\w.+-]*)", re.ASCII)
_TRAINING_PART = re.compile(r"(.+-ud-train)-.+\.conllu")


def archive_address(mirror: str, repository: str, release: str) -> str:
    """Where GitHub, or a mirror with its layout, keeps a release.

    >>> archive_address("file:///srv/ud/", "UD_English-EWT", "2.15")
    'file:///srv/ud/UD_English-EWT/archive/r2.15.tar.gz'
    """
    if not re.fullmatch(r"r?[0-9]+\.[0-9]+", release):
        raise UsageError(f"a release is a number like 2.15, not '{release}'")
    if not mirror.startswith(("https://", "http://", "file://")):
        raise UsageError(f"a mirror starts with https://, http:// or file://, unlike '{mirror}'")
    return f"{mirror.rstrip('/')}/{repository}/archive/r{release.removeprefix('r')}.tar.gz"


def fetch_treebank(address: str, folder: Path) -> list[Path]:
    """Make `folder` with the data, licence and README of an archive, and list what it holds.

    A treebank whose text is withheld is unpacked whole and as released, because the script that
    restores the text expects that.
    """
    if folder.is_dir() and any(folder.iterdir()):
        raise ArcweaveError(f"{folder}: this folder is not empty; name another with -o")
    with whole_folder(folder) as draft, TemporaryFile(dir=draft) as archive:
        _download(address, archive)
        _unpack(archive, _DATA, draft, address)
        if not any(draft.glob("*.conllu")):
            raise ArcweaveError(f"{address}: the archive has no .conllu files")
        if withheld := any(map(_lacks_text, draft.glob("*.conllu"))):
            _unpack(archive, _EVERYTHING, draft, address)
        else:
            _join_training_parts(draft)
    if withheld:
        log.warning(
            "warning: the text of this treebank is withheld (every FORM is _). All files of the "
            "release were kept in %s, with any script that restores the text; see its README",
            folder,
        )
    return sorted(folder.iterdir())


def _download(address: str, archive: IO[bytes]) -> None:
    try:
        with urlopen(address, timeout=_TIMEOUT_SECONDS) as response:
            for block in progress(iter(lambda: response.read(_MEGABYTE), b""), "download", "MB"):
                archive.write(block)
                _limit(archive.tell(), address)
    except HTTPError as error:
        error.close()
        hint = "; is the treebank in this release?" if error.code == 404 else ""
        raise ArcweaveError(f"{address}: the server answers {error.code}{hint}") from error
    except (URLError, HTTPException, ConnectionError, TimeoutError, ValueError) as error:
        cause = error.reason if isinstance(error, URLError) else error
        raise ArcweaveError(f"{address}: cannot download: {cause}") from error


def _unpack(archive: IO[bytes], names: re.Pattern[str], folder: Path, address: str) -> None:
    archive.seek(0)
    try:
        with gzip.open(archive, "rb") as plain, tarfile.open(fileobj=plain, mode="r|") as members:
            for member in members:
                _limit(member.offset_data + member.size, address)
                wanted = names.fullmatch(member.name.removeprefix("./"))
                if wanted and member.isreg() and (content := members.extractfile(member)):
                    (folder / wanted[1]).parent.mkdir(parents=True, exist_ok=True)
                    with open(folder / wanted[1], "wb") as file:
                        shutil.copyfileobj(content, file)
            # The checksum comes at the very end, past what tar reads.
            while plain.read(_MEGABYTE):
                _limit(plain.tell(), address)
    except (tarfile.TarError, gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise ArcweaveError(f"{address}: not a .tar.gz archive, or a truncated one") from error


def _lacks_text(file: Path) -> bool:
    # A file that cannot be read is for the command that uses it to report.
    with suppress(ArcweaveError):
        return any(is_withheld(r.sentence) for r in islice(read_records(file), _SAMPLE_SENTENCES))
    return False


def _limit(size: int, address: str) -> None:
    if size > _MOST_BYTES:
        raise ArcweaveError(f"{address}: over {_MOST_BYTES >> 30} GB, which no treebank is")


def _join_training_parts(folder: Path) -> None:
    """GitHub limits the size of a file, so large training sets come as `-train-a`, `-train-b`."""
    present = {file.name for file in folder.iterdir()}
    for name in sorted(present):
        if (part := _TRAINING_PART.fullmatch(name)) and f"{part[1]}.conllu" not in present:
            with (
                open(folder / f"{part[1]}.conllu", "ab") as whole,
                open(folder / name, "rb") as file,
            ):
                shutil.copyfileobj(file, whole)
            (folder / name).unlink()
