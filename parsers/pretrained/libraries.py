"""Importing Hugging Face's libraries, and keeping them quiet while an encoder loads."""

import logging
import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module

import torch

from treebank.errors import UsageError

# Loading changes settings of the whole process for a while, both here and in `transformers`.
_LOADING = threading.RLock()


@contextmanager
def hugging_face() -> Iterator[None]:
    """A block in which the libraries load with no noise, no threads and no use of the seed."""
    with _LOADING, warnings.catch_warnings(action="ignore"), ExitStack() as undo:
        try:
            import_module("transformers")
            set_tqdm_hook = import_module("transformers.utils.logging").set_tqdm_hook
        except (ImportError, AttributeError) as error:
            cause = f"a pretrained encoder needs a recent transformers ({error})"
            raise needs_extra(cause) from error
        for logger in map(logging.getLogger, ("transformers", "huggingface_hub")):
            undo.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        earlier = set_tqdm_hook(
            lambda bar, arguments, options: bar(*arguments, **options | {"disable": True})
        )
        undo.callback(set_tqdm_hook, earlier)
        if "HF_DEACTIVATE_ASYNC_LOAD" not in os.environ:
            os.environ["HF_DEACTIVATE_ASYNC_LOAD"] = "1"
            undo.callback(os.environ.pop, "HF_DEACTIVATE_ASYNC_LOAD")
        undo.enter_context(torch.random.fork_rng(devices=[]))
        yield


def needs_extra(cause: str) -> UsageError:
    return UsageError(
        f"{cause}; install arcweave with its [encoder] extra: pip install '.[encoder]' in its "
        "folder"
    )


def cause_of(error: BaseException) -> str:
    """The first line of another library's error."""
    return str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__
