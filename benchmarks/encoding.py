"""What a pretrained encoder costs on one thread, and what its quicker precisions lose.

`speed` sets the encoder, or with --model the whole parse from untagged words, beside a plain
float32 pass of all the encoder's layers through `transformers`: the median of paired rounds.
`precisions` gives each precision's error against float32, and with --model its LAS.
`ONEDNN_MAX_CPU_ISA=AVX2 MKL_ENABLE_INSTRUCTIONS=AVX2 ATEN_CPU_CAPABILITY=avx2` imitates a
processor with AVX2 alone.
"""

import argparse
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from unittest.mock import patch

import numpy as np
import torch

from benchmarks.corpora import path_of, print_table
from eval import score
from parsers.pretrained import Precision, PretrainedEncoder
from parsers.pretrained.hub import locate
from parsers.pretrained.libraries import hugging_face
from parsers.pretrained.precision import state_error
from parsers.processor import has_bfloat16, has_int8
from toolkit.ensemble.ensemble import Ensemble
from toolkit.inputs.reader import Batch
from toolkit.pipeline.parsing import Job
from treebank.batching import BATCH_WORDS, batches
from treebank.reading import read_treebank
from treebank.record import Record

ENCODER = "FacebookAI/xlm-roberta-base"
# The plain pass is slow, so a round runs only one in this many of its batches.
PLAIN_STRIDE = 8


@dataclass(frozen=True)
class Trial:
    """Sentences of dev, an encoder, and the parse of a model that reads it, if there is one."""

    records: Sequence[Record]
    encoder: PretrainedEncoder
    job: Job | None

    @property
    def forms(self) -> list[Sequence[str]]:
        return [record.sentence.forms for record in self.records]

    @property
    def words(self) -> int:
        return sum(map(len, self.records))


def speed(trial: Trial, rounds: int, plain_batch: int) -> None:
    plain = plain_pass(trial.encoder.reference.name, trial.forms, plain_batch)

    def ours() -> int:
        if trial.job:
            trial.job(Batch(trial.records))
        else:
            trial.encoder.encode(trial.forms)
        return trial.words

    rates = np.array([(rate(partial(plain, turn)), rate(ours)) for turn in range(rounds)])
    what = f"{'the whole parse' if trial.job else 'the encoder alone'}, {trial.encoder.precision}"
    print_table(
        ["what", "words per CPU second", "times the plain pass"],
        (
            [name, round(np.median(own)), np.median(own / rates[:, 0])]
            for name, own in zip(["the plain pass, float32", what], rates.T, strict=True)
        ),
    )


def precisions(trial: Trial) -> None:
    offered: dict[Precision, bool] = {
        "float32": True,
        "bfloat16": has_bfloat16(),
        "int8": has_int8(),
    }
    states, rates, las = {}, {}, {}
    for precision in filter(offered.get, offered):
        encoder = PretrainedEncoder.reopen(trial.encoder.reference, precision=precision)
        start = time.process_time()
        states[precision] = torch.from_numpy(encoder.encode(trial.forms))
        rates[precision] = round(trial.words / (time.process_time() - start))
        if trial.job:
            with patch.object(PretrainedEncoder, "encode", return_value=states[precision].numpy()):
                trees = [best.tree for best in trial.job.parse(Batch(trial.records)).best]
            las[precision] = score([record.tree for record in trial.records], trees).las
    header = ["precision", "words encoded per CPU second", "error of the standardised states"]
    print_table(
        header + (["LAS", "LAS lost"] if las else []),
        (
            [name, rates[name], f"{state_error(states[name], states['float32']):.1%}"]
            + ([las[name], las["float32"] - las[name]] if las else [])
            for name in states
        ),
    )


def plain_pass(name: str, sentences: Sequence[Sequence[str]], size: int) -> Callable[[int], int]:
    """A function that runs a round's share of the batches, and counts their words.

    The sentences are tokenised and sorted by length beforehand, which favours the plain pass.
    """
    with hugging_face():
        from transformers import AutoModel, AutoTokenizer

        folder, _ = locate(name)
        tokeniser = AutoTokenizer.from_pretrained(folder, add_prefix_space=True)
        model = AutoModel.from_pretrained(folder, dtype=torch.float32, use_safetensors=True)
    tokenise = partial(tokeniser, is_split_into_words=True, truncation=True)
    rows = [(tokenise(list(words)).input_ids, len(words)) for words in sentences]
    rows.sort(key=lambda row: len(row[0]))
    all_batches = [rows[start : start + size] for start in range(0, len(rows), size)]
    stride = min(PLAIN_STRIDE, len(all_batches))

    @torch.inference_mode()
    def run(batch: Sequence[tuple[list[int], int]]) -> int:
        model(**tokeniser.pad({"input_ids": [ids for ids, _ in batch]}, return_tensors="pt"))
        return sum(words for _, words in batch)

    run(all_batches[0])
    return lambda turn: sum(map(run, all_batches[3 * turn % stride :: stride]))


def rate(run: Callable[[], int]) -> float:
    """Words per CPU second, of a function that returns its number of words."""
    start = time.process_time()
    return run() / (time.process_time() - start)


def encoder_of(job: Job, records: Sequence[Record]) -> PretrainedEncoder:
    """The encoder that `job` reads, found by parsing a little, which also loads the backends."""
    encode = PretrainedEncoder.encode
    with patch.object(PretrainedEncoder, "encode", autospec=True, side_effect=encode) as calls:
        job(Batch(records[:10]))
    if not calls.called:
        raise SystemExit("this model was trained without an encoder")
    encoder: PretrainedEncoder = calls.call_args.args[0]
    return encoder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--model", help="a folder trained with --tagger and --encoder")
    source.add_argument("--encoder", default=ENCODER)
    parser.add_argument("--treebank", default="fr_sequoia")
    parser.add_argument("--words", type=int, default=BATCH_WORDS, help="from the start of dev")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--plain-batch", type=int, default=8, help="sentences")
    parser.add_argument("--only", choices=["speed", "precisions"])
    args = parser.parse_args()
    records = next(batches(read_treebank(path_of(args.treebank, "dev")), args.words))
    job = Job(Ensemble.assemble(args.model, retag=True)) if args.model else None
    encoder = encoder_of(job, records) if job else PretrainedEncoder.open(args.encoder)
    trial = Trial(records, encoder, job)
    print(f"{encoder.reference.name} on {trial.words:,} words of {args.treebank} dev\n")
    if args.only != "precisions":
        speed(trial, args.rounds, args.plain_batch)
    if args.only != "speed":
        precisions(trial)


if __name__ == "__main__":
    main()
