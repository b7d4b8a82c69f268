"""A model on disk: a versioned folder with a manifest, the combination and a folder a backend."""

import json
import shutil
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from combiners.combination import Combination
from toolkit import __version__
from toolkit.ensemble.backends import JOINT, Given, Options, runs_other_code, unknown_backend
from toolkit.ensemble.members import Member
from toolkit.inputs.coverage import Coverage
from treebank import ArcweaveError, Backend, Sentence, UsageError
from treebank.atomic import whole_folder
from treebank.storage import damaged, read_json, write_json

FORMAT = 3
BUNDLED = Path(__file__).parents[1] / "english"
# The models that come with the package, by the names that stand for their folders.
NAMED = {name: BUNDLED.with_name(name) for name in ("english", "english-large", "multilingual")}
TAGGER, TOKENISER = "tagger", "tokeniser"
# Format 1 holds both in one file.
UDPIPE_TAGGER = "tagger.udpipe"
_MANIFEST = "model.json"
_COMBINATION = "combination.json"
_NOTICE, _INHERITED_NOTICE = "NOTICE", "NOTICE.init"
_TELLING_LENGTH = 5
# Up to this share, sentences are common phrases that recur from one file to another.
CHANCE_OVERLAP = 0.02


@dataclass(frozen=True)
class Model:
    """`systems` names the outside parsers that have weights, in the order of their files.

    `fitted_on` holds fingerprints of the sentences that the weights were fitted on, and
    `learned_from` of those that the backends learned from. `ranking` has the outside parsers from
    the best on dev to the worst. `encoder` has the name, revision and checksum of the pretrained
    encoder, if the networks read one.
    """

    folder: Path
    backends: Sequence[str]
    systems: Sequence[str]
    combination: Combination
    coverage: Coverage
    fitted_on: frozenset[int]
    checksums: Mapping[str, int] = field(default_factory=dict)
    ranking: Sequence[str] = ()
    encoder: Mapping[str, Any] | None = None
    learned_from: frozenset[int] = frozenset()

    @classmethod
    def load(cls, folder: str | Path | None) -> Self:
        """Open a model, or with None the English one. Backends are loaded only when asked for.

        The name of a bundled model stands for it, unless the user has a model of that name.
        """
        folder = BUNDLED if folder is None else Path(folder)
        if not (folder / _MANIFEST).exists():
            folder = NAMED.get(str(folder), folder)
        if not (folder / _MANIFEST).is_file():
            cause = f"it has no {_MANIFEST}" if folder.exists() else "there is no such folder"
            if not folder.exists() and folder.name.isalpha() and len(folder.parts) == 1:
                cause += f"; the bundled models are {', '.join(NAMED)}, the last for any language"
            raise ArcweaveError(f"{folder}: not a model: {cause}")
        manifest = read_json(folder / _MANIFEST, FORMAT)
        try:
            for name, checksum in manifest["checksums"].items():
                if not (folder / name).is_file() or _checksum(folder / name) != checksum:
                    raise damaged(folder / name)
            return cls(
                folder,
                tuple(manifest["backends"]),
                tuple(manifest["systems"]),
                Combination.from_json(read_json(folder / _COMBINATION, FORMAT)),
                Coverage(**manifest["coverage"]),
                frozenset(manifest["fitted_on"]),
                manifest["checksums"],
                ranking=tuple(manifest.get("ranking", ())),
                encoder=manifest.get("encoder"),
                learned_from=frozenset(manifest.get("learned_from", ())),
            )
        except (KeyError, TypeError, AttributeError, ValueError) as error:
            raise damaged(folder / _MANIFEST) from error

    def save(self, first: "Model | None" = None) -> None:
        """Complete the folder, which already holds the backends and any tagger.

        The credits and licence of a `first` model hold for one that goes on from it.
        """
        if first and (first.folder / _NOTICE).is_file():
            shutil.copyfile(first.folder / _NOTICE, self.folder / _INHERITED_NOTICE)
        elif first and first.holds(_INHERITED_NOTICE):
            shutil.copyfile(first.folder / _INHERITED_NOTICE, self.folder / _INHERITED_NOTICE)
        write_json(self.folder / _COMBINATION, FORMAT, self.combination.to_json())
        files = sorted(path for path in self.folder.rglob("*") if path.is_file())
        files = [path for path in files if path != self.folder / _MANIFEST]
        manifest = {
            "arcweave": __version__,
            "backends": self.backends,
            "systems": self.systems,
            "ranking": self.ranking,
            "encoder": self.encoder,
            "checksums": {f.relative_to(self.folder).as_posix(): _checksum(f) for f in files},
            "coverage": vars(self.coverage),
            "fitted_on": sorted(self.fitted_on),
            "learned_from": sorted(self.learned_from),
        }
        write_json(self.folder / _MANIFEST, FORMAT, manifest)

    def holds(self, part: str) -> bool:
        """Whether the model has a file or folder of this name that is not a backend's."""
        stored = any(name.partition("/")[0] == part for name in self.checksums)
        return stored and part not in self.backends

    @property
    def has_tagger(self) -> bool:
        return self.holds(TAGGER) or self.holds(UDPIPE_TAGGER)

    @property
    def labels(self) -> set[str]:
        return self.combination.weights.labels

    def member(
        self, name: str, options: Options | None = None, given: Given | None = None
    ) -> Member:
        """One stored backend. A model imports nothing, so a user's own must be `given` again."""
        if name not in self.backends and not (name == JOINT and self.holds(TAGGER)):
            raise unknown_backend(name, self.backends)
        if given is None and runs_other_code(name):
            everyone = ",".join(self.backends)
            raise UsageError(
                f"the model was trained with '{name}', and a model never imports code by itself; "
                f'if you trust it, name it again, as in `backends="{everyone}"`, '
                "or else leave it out with `without`"
            )
        return Member(name, options or {}, member_folder(self.folder, name), given=given)

    def backend(self, name: str, options: Options | None = None) -> Backend:
        """Load one trained backend, which the user has named."""
        return self.member(name, options, name).load()

    def fitted_share(self, sentences: Sequence[Sentence]) -> float:
        """The share of these sentences, short ones aside, that the weights were fitted on."""
        return _share(fingerprints(sentences), self.fitted_on)

    def learned_share(self, sentences: Sequence[Sentence]) -> float:
        """The same for the sentences that the backends learned from."""
        return _share(fingerprints(sentences), self.learned_from)


def member_folder(model: Path, name: str) -> Path:
    """Where a model keeps a backend. Windows allows no colon in a folder's name."""
    return model / (TAGGER if name == JOINT else name).replace(":", "-")


def fingerprints(sentences: Sequence[Sentence]) -> frozenset[int]:
    """Checksums of the sentences that are long enough not to recur by chance."""
    telling = (sentence for sentence in sentences if len(sentence) >= _TELLING_LENGTH)
    return frozenset(zlib.crc32("\t".join(sentence.forms).encode()) for sentence in telling)


@contextmanager
def new_model_folder(path: Path) -> Iterator[Path]:
    """An empty folder that will replace the model at `path`, keeping the user's own files there."""
    own_entries(path)
    with whole_folder(path) as draft:
        yield draft
        own = own_entries(path)
        for entry in path.iterdir() if path.exists() else ():
            if entry.name in own:
                continue
            if (draft / entry.name).exists():
                raise ArcweaveError(f"{entry}: not part of the earlier model, and in the way")
            if entry.is_dir() and not entry.is_symlink():
                shutil.copytree(entry, draft / entry.name, symlinks=True)
            else:
                shutil.copy2(entry, draft / entry.name, follow_symlinks=False)


def own_entries(path: Path) -> set[str]:
    """The names that belong to the model at `path`. Refuses anything else but an empty place."""
    if not path.exists() or (path.is_dir() and not any(path.iterdir())):
        return set()
    try:
        manifest = json.loads((path / _MANIFEST).read_bytes())
        if manifest["arcweave"]:
            files = (name.partition("/")[0] for name in manifest["checksums"])
            folders = (member_folder(path, name).name for name in manifest["backends"])
            return {_MANIFEST, *folders, *files}
    except (OSError, ValueError, KeyError, TypeError):
        pass
    raise ArcweaveError(f"{path}: exists and is not a model; choose another place for `model`")


def _share(marks: frozenset[int], known: frozenset[int]) -> float:
    return len(marks & known) / max(1, len(marks))


def _checksum(path: Path) -> int:
    return zlib.crc32(path.read_bytes())
