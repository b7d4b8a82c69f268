"""Finding a backend by name, built in or plugged in, and loading it where it is needed."""

import re
import tempfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import Any, Self, cast

from treebank import ArcweaveError, Backend, TrainableBackend, UsageError

BUILT_IN = {
    "transition": "TransitionParser",
    "graph": "GraphParser",
    "compression": "CompressionParser",
    "lingpars": "LingPars",
}
ENTRY_POINTS = "arcweave.backends"
_NAME = re.compile(r"(\w[\w.-]*)(?:@([1-9][0-9]{0,3}))?")

Options = Mapping[str, str]


def split_name(name: str) -> tuple[str, int]:
    """A member's backend, and which seed of it the member is.

    >>> split_name("graph"), split_name("graph@2")
    (('graph', 1), ('graph', 2))
    """
    if not (parts := _NAME.fullmatch(name)):
        raise UsageError(f"unknown backend '{name}'; write NAME, or NAME@2 for a second seed")
    return parts[1], int(parts[2] or 1)


def backend_class(name: str) -> Any:
    """The class of the member's backend."""
    kind, _ = split_name(name)
    if kind in BUILT_IN:
        return getattr(import_module(f"parsers.{kind}"), BUILT_IN[kind])
    point = plugins().get(kind)
    if point is None:
        raise unknown_backend(kind, [*BUILT_IN, *plugins()])
    try:
        return point.load()
    except (ImportError, AttributeError) as error:
        raise ArcweaveError(f"the backend '{kind}' cannot be imported: {error}") from error


def plugins() -> dict[str, Any]:
    """The entry points that other packages offer as backends."""
    from importlib.metadata import entry_points

    return {point.name: point for point in entry_points(group=ENTRY_POINTS)}


def unknown_backend(name: str, known: Iterable[str]) -> UsageError:
    return UsageError(f"unknown backend '{name}'; choose from {', '.join(known)}")


def options_by_member(settings: Options, members: Collection[str]) -> dict[str, dict[str, str]]:
    """Deal `NAME.KEY` settings out. `graph.KEY` reaches every seed, and `graph@2.KEY` just one."""
    options: dict[str, dict[str, str]] = {member: {} for member in members}
    for setting in sorted(settings, key=lambda setting: "@" in setting):
        name, _, key = setting.rpartition(".")
        owners = [member for member in members if name in (member, split_name(member)[0])]
        if not owners:
            in_use = ", ".join(members) or "none"
            raise UsageError(f"the setting '{setting}' names no backend in use ({in_use})")
        for member in owners:
            options[member][key] = settings[setting]
    return options


@dataclass(frozen=True)
class Member:
    """Where a backend comes from: a model's folder, that folder's files, a grammar, or nowhere."""

    name: str
    options: Options = field(default_factory=dict)
    folder: Path | None = None
    grammar: str | None = None
    files: Mapping[str, bytes] | None = None

    def load(self) -> Backend:
        kind = backend_class(self.name)
        if self.grammar is not None and not self.options:
            return cast(Backend, kind.from_grammar(self.grammar))
        if issubclass(kind, TrainableBackend):
            with self._stored() as folder:
                return cast(Backend, kind.load(folder, self.options))
        if self.options:
            raise UsageError(f"the backend '{self.name}' has no settings")
        return cast(Backend, kind())

    def portable(self) -> Self:
        """The same with its files inside, for a machine that does not share our disks."""
        if self.folder is None and self.grammar is None:
            return self
        with self._stored() as folder:
            paths = (path for path in folder.rglob("*") if path.is_file())
            files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
        return replace(self, folder=None, grammar=None, files=files)

    @contextmanager
    def _stored(self) -> Iterator[Path]:
        if self.folder is not None:
            yield self.folder
            return
        with tempfile.TemporaryDirectory() as scratch:
            if self.grammar is not None:
                backend_class(self.name).from_grammar(self.grammar).save(Path(scratch))
            elif self.files is None:
                raise UsageError(f"the backend '{self.name}' needs a trained model; pass --model")
            for name, content in (self.files or {}).items():
                Path(scratch, name).parent.mkdir(parents=True, exist_ok=True)
                Path(scratch, name).write_bytes(content)
            yield Path(scratch)
