"""The training loop: Adam with warm-up and decay, averaged weights, and early stopping on dev."""

import logging
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import torch
from torch import Tensor

from parsers.neural.batches import Batch, Corpus
from parsers.neural.network import Network
from parsers.neural.schedule import Schedule, learning_rate
from treebank import NO_HEAD, Backend, Example, Training, UsageError
from treebank.progress import progress

log = logging.getLogger("arcweave")

# The weights that are kept are an average over about this share of the steps so far.
_AVERAGED = 0.1
_CHECKS, _CHECKED_WORDS, _PATIENCE = 8, 3000, 2
# Dev LAS wavers by this much from chance alone, and within it the later weights are the better bet.
_NOISE = 0.01
# Training drops many of a word's lexical items, so their sum is greater when parsing than the
# encoder is used to. The table is scaled by this in the end.
_LEXICAL_SCALE = 0.75


@contextmanager
def seeded(training: Training, name: str) -> Iterator[None]:
    """Check the device, and seed PyTorch without disturbing the caller's random numbers.

    The backend's `name` is part of the seed: two networks that start alike would err alike.
    """
    try:
        torch.zeros(1, device=training.device).cpu()
    except (RuntimeError, AssertionError, ImportError) as error:
        cause = str(error).partition("\n")[0].partition(". ")[0]
        raise UsageError(f"cannot train on the device '{training.device}': {cause}") from error
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(zlib.crc32(f"{name} {training.seed}".encode()))
        # Adam's moments for rare words decay into denormal numbers, which are very slow.
        torch.set_flush_denormal(True)
        try:
            yield
        finally:
            torch.set_flush_denormal(False)


def attachment_score(backend: Backend, gold: Sequence[Example]) -> float:
    """The share of the annotated words that get the right head and label."""
    right = annotated = 0
    parses = backend.parse([example.sentence for example in gold])
    for (_, tree), arcs in zip(gold, parses, strict=True):
        found = arcs.tree()
        for word, head in enumerate(tree.heads):
            annotated += head != NO_HEAD
            right += head == found.heads[word] and tree.deprels[word] == found.deprels[word]
    return right / max(annotated, 1)


def sample(examples: Sequence[Example], words: int) -> Sequence[Example]:
    """Evenly spaced sentences, of about `words` words in all."""
    return examples[:: max(1, sum(len(example.tree) for example in examples) // words)]


def optimise(
    backend: Backend,
    network: Network,
    loss: Callable[[Batch], Tensor],
    train: Sequence[Example],
    dev: Sequence[Example],
    training: Training,
    epochs: int,
) -> None:
    """Train the network with which `backend` parses, and leave it on the CPU, ready to parse."""
    sentences, trees = zip(*train, strict=True)
    corpus = Corpus(network.vocabulary, sentences, trees, network.deprels)
    schedule = Schedule.suited_to(int(corpus.lengths.sum()))
    random = np.random.default_rng(torch.initial_seed())
    plan = []
    for _ in range(epochs or schedule.epochs):
        groups = list(corpus.groups(schedule.batch_words, random))
        plan += [groups[index] for index in random.permutation(len(groups))]

    device = torch.device(training.device)
    optimiser = _optimiser(network.to(device).train(), schedule)
    live = [weights.data for weights in network.parameters()]
    average = [weights.clone() for weights in live]
    kept, best, setbacks = average, 0.0, 0
    dev = sample(dev, _CHECKED_WORDS)
    checks = {len(plan) * check // _CHECKS for check in range(3, _CHECKS + 1)} if dev else set()
    with progress(plan, f"training {type(backend).__name__}", "batch") as bar:
        for step, members in enumerate(bar, 1):
            done = step / len(plan)
            for group in optimiser.param_groups:
                group["lr"] = learning_rate(done)
            optimiser.zero_grad()
            batch = corpus.batch(members, device, random, schedule.input_dropout)
            torch.autograd.backward(loss(batch) / schedule.batch_words)
            torch.nn.utils.clip_grad_norm_(optimiser.param_groups[0]["params"], 1.0, foreach=True)
            optimiser.step()
            for mean, weights in zip(average, live, strict=True):
                mean.lerp_(weights, min(1, 1 / (_AVERAGED * step)))
            if step in checks:
                with _parsing_with(network, average):
                    score = attachment_score(backend, dev)
                bar.set_postfix_str(f"dev LAS {100 * score:.1f}", refresh=False)
                best, setbacks = max(best, score), setbacks + 1
                if score >= best - _NOISE:
                    kept, setbacks = [mean.clone() for mean in average], 0
                if setbacks == _PATIENCE:
                    log.info("stopped after %d%% of training: dev LAS is falling", 100 * done)
                    break
    _assign(network, kept)
    network.encoder.embeddings.lexical.data.mul_(_LEXICAL_SCALE)
    # Rounded as they will be stored, so that saving and loading change no parse.
    network.cpu().half().float().eval().zero_grad()


def _optimiser(network: Network, schedule: Schedule) -> torch.optim.Optimizer:
    lexical = network.encoder.embeddings.lexical
    others = [weights for weights in network.parameters() if weights is not lexical]
    groups: list[dict[str, object]] = [
        {"params": others, "weight_decay": schedule.decay},
        {"params": [lexical], "weight_decay": schedule.lexical_decay},
    ]
    return torch.optim.AdamW(groups, betas=(0.9, 0.95), fused=True)


@contextmanager
def _parsing_with(network: Network, values: Sequence[Tensor]) -> Iterator[None]:
    earlier = [weights.data.clone() for weights in network.parameters()]
    _assign(network.eval(), values)
    yield
    _assign(network.train(), earlier)


def _assign(network: Network, values: Sequence[Tensor]) -> None:
    for weights, value in zip(network.parameters(), values, strict=True):
        weights.data.copy_(value)
