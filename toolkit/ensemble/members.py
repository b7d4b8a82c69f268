"""A backend as a member of an ensemble: what it declares itself to be, and how it is made."""

import inspect
import logging
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Self, cast

from parsers.neural.examples import States, TrainingExample
from toolkit.ensemble.backends import BUILT_IN, JOINT, Given, Options, backend_class, split_name
from toolkit.ensemble.packing import Files, packed, unpacked
from treebank import (
    Backend,
    GrammarBackend,
    KBestArcs,
    Sentence,
    TrainableBackend,
    Training,
    UsageError,
)
from treebank.settings import with_options
from treebank.storage import read_json, write_json

log = logging.getLogger("arcweave")

_SETTINGS, _FORMAT = "settings.json", 1
_SEED_STRIDE = 1009


@dataclass(frozen=True)
class Member:
    """A backend's state comes from a model's folder, that folder's files, a grammar, or nowhere.

    Its code is what the user has `given`, or else the installed backend called `name`. `init` is
    its folder in a first model: a network goes on from that, and any other backend is kept.
    """

    name: str
    options: Options = field(default_factory=dict)
    folder: Path | None = None
    grammar: str | None = None
    files: Files | None = None
    given: Given | None = None
    init: Path | None = None

    @property
    def code(self) -> Any:
        """The backend's class, or the object that the user made."""
        given = self.name if self.given is None else self.given
        return backend_class(given) if isinstance(given, str) else given

    @property
    def built_in(self) -> bool:
        return split_name(self.name)[0] in (*BUILT_IN, JOINT)

    @property
    def trainable(self) -> bool:
        return isinstance(self.code, TrainableBackend)

    @property
    def takes_grammar(self) -> bool:
        return isinstance(self.code, type) and issubclass(self.code, GrammarBackend)

    @property
    def rule_based(self) -> bool:
        return bool(getattr(self.code, "rule_based", isinstance(self.code, GrammarBackend)))

    @property
    def gold_only(self) -> bool:
        return bool(getattr(self.code, "gold_only", False))

    @property
    def neural(self) -> bool:
        """Whether it is one of our networks, which read a pretrained encoder's states."""
        return self.built_in and getattr(self.code, "neural", False)

    @property
    def kept(self) -> bool:
        return self.init is not None and not self.neural

    @property
    def learns_predicted_tags(self) -> bool:
        """Whether training it calls for jackknifed tags."""
        if not self.neural:
            return False
        if self.init is None:
            return bool(with_options(self.code.defaults, self.options).predicted_tags)
        from parsers.neural.transfer import inherited

        return bool(inherited(self.code.load(self.init, {}).settings, self.options).predicted_tags)

    @cached_property
    def backend(self) -> Backend:
        """Loaded at first use, and not pickled: each worker loads its own."""
        return self.load()

    def parse(
        self, sentences: Sequence[Sentence], states: States | None, backend: Any = None
    ) -> list[KBestArcs]:
        """The arcs of the member's backend, or of a `backend` that was just trained for it."""
        parse: Callable[..., list[KBestArcs]] = (self.backend if backend is None else backend).parse
        return parse(sentences, states) if self.neural else parse(sentences)

    def check_options(self) -> None:
        """Refuse the settings that the backend is known not to have."""
        if not self.options:
            return
        if hasattr(self.code, "defaults") and (self.trainable or isinstance(self.code, type)):
            with_options(self.code.defaults, self.options)
        elif not self.trainable:
            raise self._unknown(next(iter(self.options)))

    def fit(
        self, train: Sequence[TrainingExample], dev: Sequence[TrainingExample], training: Training
    ) -> Backend:
        """The backend, trained if it learns, and saved if the member has a folder."""
        if self.kept or not self.trainable:
            ready = replace(self, folder=self.init)
            if self.folder:
                ready.store(self.folder)
            return ready.load()
        seed = training.seed + _SEED_STRIDE * (split_name(self.name)[1] - 1)
        training = replace(training, seed=seed)
        if self.neural:
            fit = partial(self.code.fit, train, dev, training, init=self.init)
        else:
            plain = [own.example for own in train], [own.example for own in dev]
            fit = partial(self.code.fit, *plain, training)
        backend = self._with_options(fit)
        if self.folder is None:
            return backend
        self.folder.mkdir()
        cast(TrainableBackend, backend).save(self.folder)
        # Weights must be fitted to the backend as it is stored, rounding and all.
        return cast(Backend, self.code.load(self.folder, {}))

    def load(self) -> Backend:
        """The backend, ready to parse."""
        if not isinstance(self.code, type):
            if self.options:
                raise UsageError(f"'{self.name}' is already made, and takes no settings")
            return cast(Backend, self.code)
        kind: Any = self.code
        stored = self.trainable and (self.folder or self.files)
        if self.grammar is not None and not (stored and hasattr(kind, "with_grammar")):
            if not self.options:
                return cast(Backend, kind.from_grammar(self.grammar))
            if not self.trainable:
                raise UsageError(f"'{self.name}' is built from the grammar, and takes no settings")
            with unpacked({}) as folder:
                kind.from_grammar(self.grammar).save(folder)
                return self._with_options(partial(kind.load, folder))
        if self.trainable:
            with self._stored() as folder:
                backend: Any = self._with_options(partial(kind.load, folder))
            return cast(Backend, backend.with_grammar(self.grammar) if self.grammar else backend)
        self.check_options()
        trained = {k: text for k, text in self._trained_options().items() if k not in self.options}
        if hasattr(kind, "check_stored"):
            kind.check_stored(trained)
        options = {**trained, **self.options}
        arguments = [with_options(kind.defaults, options)] if options else []
        try:
            inspect.signature(kind).bind(*arguments)
        except TypeError as error:
            wanted = "its settings as its one argument" if options else "no arguments"
            raise UsageError(f"'{self.name}' cannot be built with {wanted}: {error}") from error
        return cast(Backend, kind(*arguments))

    def store(self, folder: Path) -> None:
        """Make the folder from which a model loads the backend as it is now, if it needs one."""
        if not self.trainable:
            if options := {**self._trained_options(), **self.options}:
                folder.mkdir()
                write_json(folder / _SETTINGS, _FORMAT, {"settings": options})
        elif self.folder and self.grammar is None and not self.options:
            shutil.copytree(self.folder, folder)
        else:
            folder.mkdir()
            cast(TrainableBackend, self.load()).save(folder)

    def portable(self) -> Self:
        """The same with its files and any user's class inside, for a machine without our disks."""
        member = self if self.built_in else replace(self, given=self.code)
        if self.grammar is not None and self.trainable:
            with unpacked({}) as scratch:
                replace(self, options={}).store(scratch / "backend")
                return replace(member, folder=None, grammar=None, files=packed(scratch / "backend"))
        if self.folder is None:
            return member
        return replace(member, folder=None, files=packed(self.folder))

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "backend"}

    def _with_options(self, make: Callable[[Options], Backend]) -> Backend:
        """A backend that declares no `defaults` shows which settings it has by reading them."""
        if hasattr(self.code, "defaults"):
            self.check_options()
            return make(self.options)
        backend = make(watched := _WatchedOptions(self.options))
        if watched.unread:
            raise self._unknown(min(watched.unread))
        return backend

    def _unknown(self, key: str) -> UsageError:
        return UsageError(
            f"unknown setting '{key}': the backend '{self.name}' has no such settings"
        )

    def _trained_options(self) -> Options:
        if self.folder is None and self.files is None:
            return {}
        with self._stored() as folder:
            path = folder / _SETTINGS
            return dict(read_json(path, _FORMAT)["settings"]) if path.exists() else {}

    def _stored(self) -> AbstractContextManager[Path]:
        if self.folder is None and self.files is None:
            raise UsageError(f"the backend '{self.name}' must be trained first; pass `model`")
        return unpacked(self.folder or self.files or {})


class _WatchedOptions(Mapping[str, str]):
    def __init__(self, options: Options) -> None:
        self._options, self.unread = options, set(options)

    def __getitem__(self, key: str) -> str:
        self.unread.discard(key)
        return self._options[key]

    def __iter__(self) -> Iterator[str]:
        self.unread.clear()
        return iter(self._options)

    def __len__(self) -> int:
        return len(self._options)


def grammar_takers(members: Mapping[str, Member]) -> list[str]:
    """The members that a grammar goes to, with a warning if there is none."""
    takers = [name for name, member in members.items() if member.takes_grammar]
    if not takers:
        log.warning("warning: the grammar is unused, since no member is built from one")
    return takers
