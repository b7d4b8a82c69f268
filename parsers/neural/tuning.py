"""Tuning a pretrained encoder together with all the trained networks that read it."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from parsers.neural.batches import Batch, Corpus, of_like_length
from parsers.neural.examples import TrainingExample
from parsers.neural.network import Network
from parsers.neural.randomness import dropping_by, seed_of
from parsers.neural.schedule import Schedule
from parsers.neural.training import Objective, clip_gradients, finish, no_denormals, resume
from parsers.processor import own_defaults
from treebank.progress import progress

E = lambda k, d: float(os.environ.get(k, d))
_ENCODER_RATE, _NETWORK_RATE = E("ER", 1e-3), E("NR", 1e-3)
# A step's batches run side by side. Their number is fixed, so that the cores change no result.
_BATCHES, _BATCH_SUBWORDS = 2, int(E("BS", 200))


class Tunable(Protocol):
    """A trained parser or tagger."""

    @property
    def network(self) -> Network: ...

    def objective(self, train: Sequence[TrainingExample]) -> Objective: ...


class _Task(NamedTuple):
    network: Network
    corpus: Corpus
    loss: Callable[[Any, Batch], Tensor]


@own_defaults()
def tune(
    encoder: nn.Module,
    subwords: Sequence[int],
    learners: Sequence[Tunable],
    train: Sequence[TrainingExample],
    epochs: int,
    seed: int,
    threads: int,
) -> None:
    """Descend on the sum of all the networks' losses, and leave them ready for use.

    `encoder` takes the numbers of sentences of `train`, which have so many `subwords`.
    """
    random = np.random.default_rng(seed_of("encoder", seed))
    adapters = [weights for weights in encoder.parameters() if weights.requires_grad]
    if E("DO",0):
        from parsers.neural.randomness import Dropout
        encoder.noise=Dropout(E("DO",0))
        for name,m in list(encoder.named_modules()):
            if type(m) is nn.Dropout and name.endswith("output.dropout"): encoder.set_submodule(name,Dropout(E("DO",0)))
    device, tasks = adapters[0].device, []
    for learner in learners:
        examples, loss = learner.objective(train)
        for network in resume(learner.network, device):
            jackknifed = network is not learner.network
            tasks.append(_Task(network, network.corpus(examples, jackknifed), loss))
    layers = [own for task in tasks for own in task.network.parameters() if own.requires_grad]
    optimiser = torch.optim.AdamW(
        [
            {"params": adapters, "weight_decay": E("WD", 0)},
            {"params": layers, "weight_decay": E("ND", 0.1)},
        ],
        betas=(0.9, 0.95),
        fused=True,
    )
    usual = Schedule.suited_to(sum(map(len, train)))
    rates = [replace(usual, peak_rate=rate) for rate in (_ENCODER_RATE, _NETWORK_RATE)]

    @own_defaults()
    def gradients(members: NDArray[np.int64], own: np.random.Generator) -> Sequence[Tensor]:
        with dropping_by(own), no_denormals():
            states, total = encoder(members.tolist()), torch.zeros((), device=device)
            for network, corpus, loss in tasks:
                batch = corpus.batch(members, device, own, usual.input_dropout, network.untagged)
                total = total + loss(network, replace(batch, tuned=states))
            scaled = total / (_BATCHES * _BATCH_SUBWORDS)
            return torch.autograd.grad(scaled, adapters + layers, materialize_grads=True)

    plan = []
    for _ in range(epochs):
        groups = list(of_like_length(np.array(subwords), _BATCH_SUBWORDS, random))
        plan += [groups[index] for index in random.permutation(len(groups))]
    steps = [plan[start : start + _BATCHES] for start in range(0, len(plan), _BATCHES)]
    with ThreadPoolExecutor(min(threads, _BATCHES)) as pool, no_denormals():
        for step, batches in enumerate(progress(steps, "tuning the encoder", "batch"), 1):
            found = pool.map(gradients, batches, random.spawn(len(batches)))
            for weights, first, *others in zip(adapters + layers, *found, strict=True):
                weights.grad = sum(others, first).contiguous()
            for group, schedule in zip(optimiser.param_groups, rates, strict=True):
                group["lr"] = schedule.learning_rate(step / len(steps))
                clip_gradients(group["params"], device)
            optimiser.step()
    for learner in learners:
        finish(learner.network)
