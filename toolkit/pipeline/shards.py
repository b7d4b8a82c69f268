"""Parsing many or large files so that a rerun resumes: each batch's output is kept as a shard."""

import hashlib
import inspect
import json
import os
import shutil
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from toolkit import __version__
from toolkit.ensemble.members import Member
from toolkit.ensemble.preparation import StoredTagger
from toolkit.inputs.reader import InputReader, Part
from toolkit.pipeline.parsing import BatchOutput, Job, continuing
from toolkit.runtime.limits import FLOAT32_SWITCH
from toolkit.tokenising.udpipe.stored import UDPipeSegmenter
from treebank import UsageError
from treebank.atomic import text_output
from treebank.storage import read_json

_FORMAT = 1
_STATE = ".arcweave-shards"


@dataclass(frozen=True)
class _ShardedOutput:
    """One output file. Its shards' folder is named for all that decides their content."""

    source: str
    output: Path
    digest: str

    @property
    def state(self) -> Path:
        return self.output.parent / _STATE / self.output.name

    @property
    def receipt(self) -> Path:
        return self.state / f"{self.digest}.json"

    def shard(self, number: int) -> Path:
        return self.state / self.digest / f"{number:08}.json"


def output_paths(sources: Sequence[str], folder: Path) -> list[Path]:
    """A CoNLL-U file in `folder` for each input, gzipped if the input is."""
    outputs = []
    for source in sources:
        packed = ".gz" if source.endswith(".gz") else ""
        outputs.append(folder / f"{Path(source.removesuffix(packed)).stem}.conllu{packed}")
    if repeated := [path for path, count in Counter(outputs).items() if count > 1]:
        raise UsageError(f"two inputs would both be written to {repeated[0]}; rename one")
    return outputs


def parse_resumably(
    files: Mapping[str, Path],
    job: Job,
    reader: InputReader,
    run: Callable[[Iterable[Part]], Iterable[BatchOutput]],
) -> Counter[str]:
    """Parse each input into its output, skipping files and shards that an earlier run finished."""
    settings = _settings_digest(job, reader)
    tally: Counter[str] = Counter()
    # In the order of the input: a shard that is being parsed, or a file and its number of shards.
    agenda: deque[Path | tuple[_ShardedOutput, int]] = deque()

    def unparsed() -> Iterator[Part]:
        for source, output in files.items():
            target = _ShardedOutput(source, output, _digest(settings, _file_digest(source)))
            if target.receipt.exists() and output.exists():
                receipt = read_json(target.receipt, _FORMAT)
                if receipt["output"] == _file_digest(output):
                    tally.update(receipt["tally"])
                    tally["reused"] += receipt["shards"]
                    continue
            shards = 0
            for shards, part in enumerate(reader.parts(source), 1):
                if target.shard(shards).exists():
                    tally["reused"] += 1
                else:
                    agenda.append(target.shard(shards))
                    yield part
            agenda.append((target, shards))

    def join_finished() -> None:
        while agenda and isinstance(step := agenda[0], tuple):
            tally.update(_join(*step))
            agenda.popleft()

    for parsed in run(unparsed()):
        join_finished()
        shard = agenda.popleft()
        assert isinstance(shard, Path)
        _keep(shard, {"text": parsed.text, "tally": parsed.tally})
        join_finished()
    join_finished()
    return tally


def forget(output: Path) -> None:
    """Remove what would let a rerun skip a finished output."""
    shutil.rmtree(output.parent / _STATE / output.name)
    with suppress(OSError):
        (output.parent / _STATE).rmdir()


def _join(target: _ShardedOutput, shards: int) -> Counter[str]:
    tally: Counter[str] = Counter()
    with text_output(target.output) as output:
        for number in range(1, shards + 1):
            shard = read_json(target.shard(number), _FORMAT)
            output.write(continuing(shard["text"], tally))
            tally.update(shard["tally"])
    shutil.rmtree(target.state, ignore_errors=True)
    _keep(target.receipt, {"output": _file_digest(target.output), "shards": shards, "tally": tally})
    return tally


def _keep(path: Path, content: Mapping[str, object]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with text_output(path) as stream:
        stream.write(json.dumps({"format": _FORMAT, **content}, ensure_ascii=False))


def _settings_digest(job: Job, reader: InputReader) -> str:
    ensemble = job.ensemble.portable()
    members = list(map(_member_digest, ensemble.backends.values()))
    flags = {name: value for name, value in vars(job).items() if isinstance(value, int)}
    model, tokeniser = job.ensemble.model, reader.tokeniser.model
    # A UDPipe tagger and its tokeniser are one file.
    stored = tokeniser.model if isinstance(tokeniser, UDPipeSegmenter) else tokeniser
    cutting = stored and _digest_bytes(stored.content)
    # The tagger may be another model's.
    network = ensemble.tagger.joint.files if isinstance(ensemble.tagger, StoredTagger) else None
    tagger = [cutting, *sorted(map(_digest_bytes, (network or {}).values()))]
    tagging = [
        ensemble.retag,
        ensemble.joint_on_demand,
        ensemble.tagger_votes,
        model and model.checksums,
        tagger,
    ]
    reading = [reader.format, reader.layout, reader.encoding, reader.max_words, reader.skip_long]
    reading += [reader.offsets, reader.expand_tokens]
    files = [list(reader.systems), asdict(reader.merging), *map(_file_digest, reader.files)]
    combination = ensemble.combination.to_json()
    combining = asdict(job.combiner_settings)
    release = [__version__, os.environ.get(FLOAT32_SWITCH, "")]
    return _digest(release, members, combination, combining, flags, tagging, reading, files)


def _member_digest(member: Member) -> str:
    """A user's own backend changes with its source file."""
    files = sorted(map(_digest_bytes, (member.files or {}).values()))
    if not member.built_in:
        source = getattr(inspect.getmodule(member.code.parse), "__file__", None)
        files += [_file_digest(source)] if source and Path(source).is_file() else []
    return _digest(member.name, sorted(member.options.items()), member.grammar, files)


def _digest(*parts: object) -> str:
    return _digest_bytes(json.dumps(parts).encode())


def _digest_bytes(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]


def _file_digest(path: str | Path) -> str:
    with open(path, "rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
