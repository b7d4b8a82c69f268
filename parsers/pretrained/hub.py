"""Finding an encoder's folder: the user's own, one in Hugging Face's cache, or a download."""

import logging
import os
from pathlib import Path

from parsers.pretrained.architecture import ADVICE, read_architecture
from parsers.pretrained.files import (
    CONFIG,
    SHARD_INDEX,
    WEIGHTS,
    names_in,
    tokeniser_files,
    weight_files,
)
from parsers.pretrained.libraries import cause_of
from treebank.errors import ArcweaveError

log = logging.getLogger("arcweave")

_TIMEOUT_SECONDS = 10


def locate(name: str) -> tuple[Path, str | None]:
    """The folder that `name` stands for, and its revision if it is from the hub."""
    from huggingface_hub.utils import validate_repo_id

    if os.path.isdir(folder := os.path.expanduser(name)):
        return Path(os.path.abspath(folder)), None
    if os.path.exists(folder):
        raise ArcweaveError(f"{name}: this is a file; name the encoder's folder")
    try:
        validate_repo_id(name)
    except ValueError as error:
        raise ArcweaveError(
            f"{name}: no such folder, and not the name of an encoder on the Hugging Face hub"
        ) from error
    snapshot = fetch(name)
    return snapshot, snapshot.name


def fetch(name: str, revision: str | None = None) -> Path:
    """The cache's folder for an encoder of the hub, which is asked only if files are missing."""
    if folder := _cached(name, revision):
        return folder
    try:
        return _download(name, revision)
    except ArcweaveError:
        raise
    # The hub's errors share no base class: some are those of its HTTP client.
    except Exception as error:
        raise ArcweaveError(f"{name}: {_explain(error, name, revision)}") from error


def _cached(name: str, revision: str | None) -> Path | None:
    from huggingface_hub import try_to_load_from_cache

    config = try_to_load_from_cache(name, CONFIG, revision=revision)
    if not isinstance(config, str):
        return None
    folder = Path(config).parent
    read_architecture(name, folder)
    present = names_in(folder)
    try:
        tokeniser_files(name, present)
        weight_files(name, present, folder)
    except ArcweaveError:
        return None
    return folder


def _download(name: str, revision: str | None) -> Path:
    import huggingface_hub as hub

    # Unlike a download, this request is not repeated, so a missing network is known at once.
    listing = hub.model_info(name, revision=revision, timeout=_TIMEOUT_SECONDS)
    present = {file.rfilename for file in listing.siblings or ()}
    if CONFIG not in present:
        raise ArcweaveError(f"{name}: not a text encoder, for it has no {CONFIG}; {ADVICE}")
    folder = Path(hub.hf_hub_download(name, CONFIG, revision=revision)).parent
    read_architecture(name, folder)
    commit = folder.name
    if WEIGHTS not in present and SHARD_INDEX in present:
        hub.hf_hub_download(name, SHARD_INDEX, revision=commit)
    needed = [*tokeniser_files(name, present), *weight_files(name, present, folder)]
    missing = [file for file in needed if not (folder / file).is_file()]
    addresses = (hub.hf_hub_url(name, file, revision=commit) for file in missing)
    size = sum(hub.get_hf_file_metadata(at, timeout=_TIMEOUT_SECONDS).size or 0 for at in addresses)
    log.info("downloading the encoder %s, %.1f MB, into %s", name, size / 1e6, folder.parents[2])
    for file in missing:
        hub.hf_hub_download(name, file, revision=commit)
    return folder


def _explain(error: Exception, name: str, revision: str | None) -> str:
    from huggingface_hub import errors

    if isinstance(error, errors.GatedRepoError):
        return "the encoder is gated; accept its terms on the hub, and log in with `hf auth login`"
    if isinstance(error, errors.RevisionNotFoundError):
        return f"the hub has no revision {revision}; name a folder with a copy, or train again"
    status = getattr(getattr(error, "response", None), "status_code", None)
    if isinstance(error, errors.RepositoryNotFoundError) or status == 404:
        return (
            "no such folder, and no such encoder on the Hugging Face hub; check the spelling, or "
            "log in with `hf auth login` if it is private"
        )
    if isinstance(error, OSError) and error.errno and not isinstance(error, ConnectionError):
        return f"cannot store the encoder: {cause_of(error)}; set HF_HOME to a folder with room"
    pinned = f" --revision {revision}" if revision else ""
    return (
        "the encoder is not on this machine, and the Hugging Face hub cannot be reached "
        f"({cause_of(error)}); connect to the network, or run `hf download {name}{pinned} "
        "--local-dir FOLDER` elsewhere, copy that folder here and name it as the encoder"
    )
