"""The training loop: Adam with warm-up and decay, averaged weights, and early stopping on dev."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import torch
from torch import Tensor

from parsers.neural.batches import Batch, Corpus
from parsers.neural.network import Network
from treebank import NO_HEAD, Backend, Example, Training, UsageError
from treebank.progress import progress

log = logging.getLogger("arcweave")

_RATE, _WARM_UP, _LAST_RATE, _DECAY = 4e-3, 0.04, 0.1, 0.05
# A row of an embedding table is seldom updated, and so takes longer steps.
_TABLE_RATE = 4
# The weights that are kept are an average over about this share of the steps so far.
_AVERAGED = 0.1
_CHECKS, _CHECKED_WORDS, _PATIENCE = 8, 3000, 2
# Dev LAS wavers by this much from chance alone, and within it the later weights are the better bet.
_NOISE = 0.01


@contextmanager
def seeded(training: Training) -> Iterator[None]:
    """Check the device, and seed PyTorch without disturbing the caller's random numbers."""
    try:
        torch.zeros(1, device=training.device).cpu()
    except (RuntimeError, AssertionError, ImportError) as error:
        cause = str(error).partition("\n")[0].partition(". ")[0]
        raise UsageError(f"cannot train on the device '{training.device}': {cause}") from error
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(training.seed % 2**64)
        # Adam's moments for rare words decay into denormal numbers, which are very slow.
        torch.set_flush_denormal(True)
        try:
            yield
        finally:
            torch.set_flush_denormal(False)


def schedule(words: int) -> tuple[int, int]:
    """The epochs and the words in a batch that suit a treebank of `words` words.

    >>> schedule(13_000), schedule(200_000)
    ((32, 300), (12, 780))
    """
    growth = (words / 13_000) ** 0.35
    return min(32, max(6, round(32 / growth))), max(100, 10 * round(30 * growth))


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
    usual_epochs, words = schedule(int(corpus.lengths.sum()))
    random = np.random.default_rng(training.seed % 2**64)
    plan = []
    for _ in range(epochs or usual_epochs):
        groups = list(corpus.groups(words, random))
        plan += [groups[index] for index in random.permutation(len(groups))]

    device = torch.device(training.device)
    optimiser = _optimiser(network.to(device).train())
    live = [weights.data for weights in network.parameters()]
    average = [weights.clone() for weights in live]
    kept, best, setbacks = average, 0.0, 0
    dev = sample(dev, _CHECKED_WORDS)
    checks = {len(plan) * check // _CHECKS for check in range(3, _CHECKS + 1)} if dev else set()
    with progress(plan, f"training {type(backend).__name__}", "batch") as bar:
        for step, members in enumerate(bar, 1):
            done = step / len(plan)
            for group in optimiser.param_groups:
                group["lr"] = group["peak"] * min(done / _WARM_UP, 1 - (1 - _LAST_RATE) * done)
            optimiser.zero_grad()
            torch.autograd.backward(loss(corpus.batch(members, device, random)) / words)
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
    # Rounded as they will be stored, so that saving and loading change no parse.
    network.cpu().half().float().eval().zero_grad()


def _optimiser(network: Network) -> torch.optim.Optimizer:
    tables: list[Tensor] = []
    layers: list[Tensor] = []
    for name, weights in network.named_parameters():
        (tables if name.endswith(("lexical", "tags", "table.weight")) else layers).append(weights)
    groups: list[dict[str, object]] = [
        {"params": layers, "peak": _RATE, "weight_decay": _DECAY},
        {"params": tables, "peak": _RATE * _TABLE_RATE, "weight_decay": _DECAY / _TABLE_RATE},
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
