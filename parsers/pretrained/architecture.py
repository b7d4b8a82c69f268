"""Reading an encoder's configuration, and telling text encoders from other models."""

from pathlib import Path
from typing import Any

from parsers.pretrained.files import CONFIG, read_json
from parsers.pretrained.libraries import cause_of
from treebank.errors import ArcweaveError

ADVICE = "choose a text encoder, such as FacebookAI/xlm-roberta-base"


def read_architecture(name: str, folder: Path) -> tuple[Any, Any]:
    """The class in `transformers` that runs the encoder, and its configuration.

    The class follows from the model's type alone, so that no code in `folder` is ever run.
    """
    from transformers.models.auto import CONFIG_MAPPING, modeling_auto

    if not (folder / CONFIG).is_file():
        raise ArcweaveError(
            f"{name}: no {CONFIG} here; name the folder that holds the encoder's {CONFIG}, "
            "tokeniser and weights"
        )
    settings = read_json(folder / CONFIG)
    kind = str(settings.get("model_type"))
    if kind not in modeling_auto.MODEL_MAPPING_NAMES:
        if "auto_map" in settings:
            raise ArcweaveError(f"{name}: it needs code of its own, which is never run; {ADVICE}")
        raise ArcweaveError(
            f"{name}: not a text encoder that this version of transformers knows (its type is "
            f"{kind}); upgrade transformers, or {ADVICE}"
        )
    try:
        # Given a name, `transformers` would fetch an attention kernel from the hub.
        config = CONFIG_MAPPING[kind].from_dict(
            {key: value for key, value in settings.items() if "_implementation" not in key}
        )
        encoders = modeling_auto.MODEL_FOR_TEXT_ENCODING_MAPPING
        classes = encoders if type(config) in encoders else modeling_auto.MODEL_MAPPING
        model_class = classes[type(config)]
    except Exception as error:
        raise ArcweaveError(f"{name}: cannot use its {CONFIG}: {cause_of(error)}") from error
    if kind == "canine":
        raise ArcweaveError(
            f"{name}: CANINE reads characters, and only encoders of sub-words are supported; "
            f"{ADVICE}"
        )
    sizes = ("vocab_size", "hidden_size", "num_hidden_layers")
    if getattr(model_class, "main_input_name", None) != "input_ids" or not all(
        isinstance(getattr(config, size, None), int) for size in sizes
    ):
        raise ArcweaveError(f"{name}: not a text encoder, but a model of type {kind}; {ADVICE}")
    only_generates = (
        kind in modeling_auto.MODEL_FOR_CAUSAL_LM_MAPPING_NAMES
        and kind not in modeling_auto.MODEL_FOR_MASKED_LM_MAPPING_NAMES
        and not config.is_encoder_decoder
    )
    if only_generates or settings.get("is_decoder"):
        raise ArcweaveError(
            f"{name}: not a text encoder, but a decoder ({kind}), in which a word does not see "
            f"the words after it; {ADVICE}"
        )
    return model_class, config
