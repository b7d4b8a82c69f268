"""The training loop: Adam with warm-up and decay, averaged weights, and early stopping on dev."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Protocol, TypeVar

import numpy as np
import torch
from torch import Tensor, nn

from parsers.neural.batches import Batch, Corpus
from parsers.neural.examples import Examples, States, TrainingExample, inputs_of, training_examples
from parsers.neural.network import SHARED, Network
from parsers.neural.randomness import dropping_by, seed_of
from parsers.neural.schedule import Schedule
from parsers.neural.transfer import take_over
from treebank import NO_HEAD, KBestArcs, Sentence, Training, UsageError
from treebank.progress import progress

log = logging.getLogger("arcweave")

# The weights that are kept are an average over about this share of the steps so far.
_AVERAGED = 0.1
_CHECKS, _CHECKED_WORDS, _PATIENCE = 8, 3000, 2
_TRIED_WORDS = 500
# Dev LAS wavers by this much from chance alone, and within it the later weights are the better bet.
_NOISE = 0.01
# Training drops many of a word's lexical items, so their sum is greater when parsing than the
# encoder is used to. The table is scaled by this in the end.
_LEXICAL_SCALE = 0.75
# The share of sentences that lose their tags, for a network that must do without predicted ones.
_UNTAGGED = 0.65

Net = TypeVar("Net", bound=Network)


class Trained(Protocol):
    """A parser with a network."""

    @property
    def network(self) -> Network: ...

    def parse(self, sentences: Sequence[Sentence], states: States | None) -> list[KBestArcs]: ...


def attachment_score(parser: Trained, gold: Examples, labels: bool = True) -> float:
    """The share of the annotated words that get the right head, and with `labels` that too."""
    return right_share(parser.parse(*inputs_of(training_examples(gold))), gold, labels)


def right_share(parses: Sequence[KBestArcs], gold: Examples, labels: bool = True) -> float:
    """The same for sentences that are parsed already."""
    right = annotated = 0
    for example, arcs in zip(gold, parses, strict=True):
        tree, found = example.tree, arcs.tree()
        for word, head in enumerate(tree.heads):
            annotated += head != NO_HEAD
            labelled = not labels or tree.deprels[word] == found.deprels[word]
            right += head == found.heads[word] and labelled
    return right / max(annotated, 1)


def sample(examples: Sequence[TrainingExample], words: int) -> Sequence[TrainingExample]:
    """Evenly spaced sentences, of about `words` words in all."""
    return examples[:: max(1, sum(map(len, examples)) // words)]


def optimise(
    name: str,
    network: Net,
    loss: Callable[[Net, Batch], Tensor],
    score: Callable[[Sequence[TrainingExample]], float],
    train: Sequence[TrainingExample],
    dev: Sequence[TrainingExample],
    training: Training,
    schedule: Schedule,
    first: Trained | None = None,
) -> None:
    """Train a network, and leave it on the CPU, ready for use. `score` is its accuracy on dev.

    It goes on from the weights of any `first` parser. If sentences have jackknifed tags, a copy is
    then fine-tuned on those. One network for both kinds of tags would lose some points where the
    tags are right.
    """
    random = np.random.default_rng(seed_of(name, training.seed))
    if first:
        take_over(network, first.network)
        network.encoder.embeddings.lexical.data.div_(_LEXICAL_SCALE)
        accuracy = attachment_score(first, sample(train, _TRIED_WORDS), labels=False)
        schedule = schedule.going_on(accuracy, sum(map(len, train)))
    elif network.encoder.mixer:
        network.encoder.mixer.standardise(inputs_of(sample(train, _CHECKED_WORDS))[1] or ())
    network.to(_device(training.device))
    (sentences, states), trees = inputs_of(train), [example.tree for example in train]
    corpus = Corpus(network.vocabulary, sentences, trees, network.deprels, states)
    check = partial(score, sample(dev, _CHECKED_WORDS)) if dev else None
    _descend(name, network, loss, corpus, schedule, random, check)
    if network.inputs.adapted:
        adapted, sequel = network.adapt(), schedule.fine_tuning()
        if first and first.network.adapted:
            take_over(adapted, first.network.adapted, SHARED)
            sequel = schedule
        predicted = [example.jackknifed or example.sentence for example in train]
        corpus = Corpus(network.vocabulary, predicted, trees, network.deprels, states)
        _descend(f"{name} for predicted tags", adapted, loss, corpus, sequel, random, None)
    network.encoder.embeddings.lexical.data.mul_(_LEXICAL_SCALE)
    for each in filter(None, (network, network.adapted)):
        # Rounded as they will be stored, so that saving and loading change no parse.
        each.cpu().half().float().eval().zero_grad()


def _descend(
    name: str,
    network: Net,
    loss: Callable[[Net, Batch], Tensor],
    corpus: Corpus,
    schedule: Schedule,
    random: np.random.Generator,
    score: Callable[[], float] | None,
) -> None:
    """Gradient descent, on the sentences with predicted tags if the corpus has any."""
    plan = []
    for _ in range(schedule.epochs):
        groups = list(corpus.groups(schedule.batch_words, bool(corpus.predicted.any()), random))
        plan += [groups[index] for index in random.permutation(len(groups))]

    optimiser, device = _optimiser(network.train(), schedule), network.device
    live = [weights.data for weights in _learning(network)]
    average = [weights.clone() for weights in live]
    kept, best, setbacks = average, 0.0, 0
    untagged = 0 if network.inputs.predicted_tags else _UNTAGGED
    checks = {len(plan) * check // _CHECKS for check in range(3, _CHECKS + 1)}
    with progress(plan, f"training {name}", "batch") as bar, dropping_by(random), _no_denormals():
        for step, members in enumerate(bar, 1):
            done = step / len(plan)
            for group in optimiser.param_groups:
                group["lr"] = schedule.learning_rate(done)
            optimiser.zero_grad()
            batch = corpus.batch(members, device, random, schedule.input_dropout, untagged)
            torch.autograd.backward(loss(network, batch) / schedule.batch_words)
            clip_gradients(optimiser.param_groups[0]["params"], device)
            optimiser.step()
            for mean, weights in zip(average, live, strict=True):
                mean.lerp_(weights, min(1, 1 / (_AVERAGED * step)))
            if score and step in checks:
                with _parsing_with(network, average):
                    accuracy = score()
                bar.set_postfix_str(f"dev {100 * accuracy:.1f}", refresh=False)
                best, setbacks = max(best, accuracy), setbacks + 1
                if accuracy >= best - _NOISE:
                    kept, setbacks = [mean.clone() for mean in average], 0
                if setbacks == _PATIENCE:
                    log.info("%s: stopped after %d%%, as it gets worse on dev", name, 100 * done)
                    break
    _assign(network, kept)


def _learning(network: Network) -> list[nn.Parameter]:
    return [weights for weights in network.parameters() if weights.requires_grad]


def _device(name: str) -> torch.device:
    try:
        torch.zeros(1, device=name).cpu()
    except (RuntimeError, AssertionError, ImportError) as error:
        cause = str(error).partition("\n")[0].partition(". ")[0]
        raise UsageError(f"cannot train on the device '{name}': {cause}") from error
    return torch.device(name)


def _optimiser(network: Network, schedule: Schedule) -> torch.optim.Optimizer:
    lexical = network.encoder.embeddings.lexical
    others = [weights for weights in network.parameters() if weights is not lexical]
    groups: list[dict[str, object]] = [
        {"params": others, "weight_decay": schedule.decay},
        {"params": [lexical], "weight_decay": schedule.lexical_decay},
    ]
    return torch.optim.AdamW(groups, betas=(0.9, 0.95), fused=True)


@contextmanager
def _no_denormals() -> Iterator[None]:
    """Adam's moments for rare words decay into denormal numbers, which are very slow."""
    torch.set_flush_denormal(True)
    try:
        yield
    finally:
        torch.set_flush_denormal(False)


def clip_gradients(parameters: list[torch.Tensor], device: torch.device) -> None:
    """Scale the gradients down to a norm of 1 at most."""
    # PyTorch refuses its faster way on some devices, and leaves it off on the CPU.
    torch.nn.utils.clip_grad_norm_(parameters, 1.0, foreach=device.type == "cpu" or None)


@contextmanager
def _parsing_with(network: Network, values: Sequence[Tensor]) -> Iterator[None]:
    earlier = [weights.data.clone() for weights in _learning(network)]
    _assign(network.eval(), values)
    yield
    _assign(network.train(), earlier)


def _assign(network: Network, values: Sequence[Tensor]) -> None:
    for weights, value in zip(_learning(network), values, strict=True):
        weights.data.copy_(value)
