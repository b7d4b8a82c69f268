"""Carrying a part of a model to a machine that does not share our disks."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

# A folder's content, by the files' relative paths.
Files = Mapping[str, bytes]


def packed(source: Path | Files) -> Files:
    """The content of a folder."""
    if not isinstance(source, Path):
        return source
    paths = (path for path in source.rglob("*") if path.is_file())
    return {path.relative_to(source).as_posix(): path.read_bytes() for path in paths}


@contextmanager
def unpacked(source: Path | Files) -> Iterator[Path]:
    """A folder with that content, for as long as the block lasts."""
    if isinstance(source, Path):
        yield source
        return
    with tempfile.TemporaryDirectory() as scratch:
        for name, content in source.items():
            Path(scratch, name).parent.mkdir(parents=True, exist_ok=True)
            Path(scratch, name).write_bytes(content)
        yield Path(scratch)
