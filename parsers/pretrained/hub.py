"""Finding an encoder's folder: the user's own, one in Hugging Face's cache, or a download."""

import logging
import os
from contextlib import suppress
from functools import partial
from pathlib import Path

from parsers.pretrained.architecture import ADVICE, read_architecture
from parsers.pretrained.files import (
    CONFIG,
    SHARD_INDEX,
    TOKENISER_CONFIG,
    WEIGHTS,
    names_in,
    tokeniser_files,
    vocabularies,
    weight_files,
)
from parsers.pretrained.libraries import cause_of
from parsers.pretrained.tokeniser_loading import load_tokeniser
from treebank.errors import ArcweaveError

log = logging.getLogger("arcweave")

_TIMEOUT_SECONDS = 10
# The answers after which the hub's own client tries again.
_BUSY = (408, 429, 500, 502, 503, 504)


def locate(given: str) -> tuple[Path, str | None]:
    """The folder that `given` stands for, and its commit if it is the hub's `NAME[@REVISION]`."""
    from huggingface_hub.utils import validate_repo_id

    if os.path.isdir(folder := os.path.expanduser(given)):
        return Path(os.path.abspath(folder)), None
    if os.path.exists(folder):
        raise ArcweaveError(f"{given}: this is a file; name the encoder's folder")
    name, _, revision = given.partition("@")
    try:
        validate_repo_id(name if revision else given)
    except ValueError as error:
        raise ArcweaveError(
            f"{given}: no such folder, and not the name of an encoder on the Hugging Face hub"
        ) from error
    snapshot = fetch(name, revision or None)
    try:
        fetch(name, snapshot.name, configured=True)
    except ArcweaveError:
        log.warning("warning: %s: cannot fetch %s; going on without it", name, TOKENISER_CONFIG)
    return snapshot, snapshot.name


def fetch(name: str, revision: str | None = None, configured: bool = False) -> Path:
    """The cache's folder for an encoder of the hub, which is asked only if files are missing.

    The tokeniser's configuration counts as missing only if it is to be `configured`.
    """
    if folder := _cached(name, revision, configured):
        return folder
    try:
        return _download(name, revision)
    except ArcweaveError:
        raise
    # The hub's errors share no base class: some are those of its HTTP client.
    except Exception as error:
        raise ArcweaveError(f"{name}: {_explain(error, name, revision)}") from error


def _cached(name: str, revision: str | None, configured: bool) -> Path | None:
    from huggingface_hub import try_to_load_from_cache

    config = try_to_load_from_cache(name, CONFIG, revision=revision)
    if not isinstance(config, str):
        return None
    folder = Path(config).parent
    read_architecture(name, folder)
    # The cache also remembers that the hub has no such file.
    if configured and try_to_load_from_cache(name, TOKENISER_CONFIG, revision=revision) is None:
        return None
    present = names_in(folder)
    try:
        weight_files(name, present, folder)
    except ArcweaveError:
        return None
    return folder if vocabularies(present) else None


def _download(name: str, revision: str | None) -> Path:
    import huggingface_hub as hub

    present = _listing(name, revision)
    if CONFIG not in present:
        raise ArcweaveError(f"{name}: not a text encoder, for it has no {CONFIG}; {ADVICE}")
    folder = Path(hub.hf_hub_download(name, CONFIG, revision=revision)).parent
    read_architecture(name, folder)
    download = partial(hub.hf_hub_download, name, revision=folder.name)
    if WEIGHTS not in present and SHARD_INDEX in present:
        download(SHARD_INDEX)
    weights = sorted(set(weight_files(name, present, folder)) - names_in(folder))
    for file in tokeniser_files(present):
        download(file)
    if TOKENISER_CONFIG not in present:
        # Only a request for the file makes the cache remember that there is none.
        with suppress(hub.errors.EntryNotFoundError):
            download(TOKENISER_CONFIG)
    if weights:
        load_tokeniser(name, folder, configured=False)
        addresses = (hub.hf_hub_url(name, file, revision=folder.name) for file in weights)
        ask = partial(hub.get_hf_file_metadata, timeout=_TIMEOUT_SECONDS, retry_on_errors=True)
        size = sum(ask(address).size or 0 for address in addresses) / 1e6
        log.info("downloading the encoder %s, %.1f MB, into %s", name, size, folder.parents[2])
    for file in weights:
        download(file)
    return folder


def _listing(name: str, revision: str | None) -> set[str]:
    """Unlike a download, this gives up at once where there is no network."""
    from huggingface_hub import errors, model_info, utils

    try:
        listing = model_info(name, revision=revision, timeout=_TIMEOUT_SECONDS)
        return {file.rfilename for file in listing.siblings or ()}
    except errors.HfHubHTTPError as error:
        if (status := error.response.status_code) not in _BUSY:
            raise
        address = str(error.response.url)
    log.info("the Hugging Face hub is busy (HTTP %d); waiting for as long as it asks", status)
    response = utils.http_backoff(
        "GET", address, headers=utils.build_hf_headers(), timeout=_TIMEOUT_SECONDS
    )
    utils.hf_raise_for_status(response)
    return {file["rfilename"] for file in response.json().get("siblings", ())}


def _explain(error: Exception, name: str, revision: str | None) -> str:
    from huggingface_hub import errors

    if isinstance(error, errors.GatedRepoError):
        return "the encoder is gated; accept its terms on the hub, and log in with `hf auth login`"
    if isinstance(error, errors.RevisionNotFoundError):
        return f"the hub has no revision {revision}; name another, or a folder with a copy"
    responses = (getattr(reason, "response", None) for reason in (error, error.__cause__))
    status = next((answer.status_code for answer in responses if answer is not None), None)
    if status in _BUSY:
        remedy = ", or raise the limit by logging in with `hf auth login`" if status == 429 else ""
        return f"the Hugging Face hub stays busy (HTTP {status}); try again later{remedy}"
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
