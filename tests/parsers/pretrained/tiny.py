"""Tiny random encoders of many architectures, and their states by plain `transformers`."""

import numpy as np
import pytest
import torch

TEXT = ["the old ferry left the harbour , and nobody waved .", "a dog barked at it"]
SENTENCES = [line.split() for line in [*TEXT, "waved", "the dogs left a harbourferry"]]
SIZES = {
    "hidden_size": 32,
    "num_hidden_layers": 3,
    "num_attention_heads": 2,
    "intermediate_size": 48,
    "max_position_embeddings": 66,
    "pad_token_id": 1,
    "initializer_range": 0.1,
}
# A tokenizer_config.json for the tiny BERT, whose tokenizer.json lowers the case.
CASED = {"do_lower_case": False, "cls_token": "<s>", "sep_token": "</s>", "unk_token": "<unk>"}
SHAPES = {
    "bert": {},
    "roberta": {},
    "xlm-roberta": {},
    "distilbert": {"hidden_dim": 48},
    "mpnet": {},
    "albert": {"embedding_size": 16},
    "electra": {"embedding_size": 16},
    "deberta-v2": {"relative_attention": True, "pos_att_type": ["p2c", "c2p"]},
    "modernbert": {"local_attention": 8},
    "camembert": {},
    "deberta": {"relative_attention": True, "pos_att_type": ["p2c", "c2p"]},
    "rembert": {"input_embedding_size": 16},
    "roformer": {},
    "longformer": {"attention_window": 8},
    "convbert": {"embedding_size": 32},
    "xlm": {"pad_index": 1},
    "eurobert": {
        "num_key_value_heads": 2,
        "bos_token_id": 0,
        "eos_token_id": 2,
        "mask_token_id": 3,
    },
    "xlm-roberta-xl": {},
    "roberta-prelayernorm": {},
    "megatron-bert": {},
    "t5": {"d_kv": 16, "d_ff": 48},
    "bart": {"encoder_ffn_dim": 48, "decoder_ffn_dim": 48, "decoder_layers": 1},
}


def tokeniser_for(kind):
    from tokenizers import Tokenizer, models, normalizers, pre_tokenizers, processors, trainers

    options = {"special_tokens": ["<s>", "<pad>", "</s>", "<unk>"], "show_progress": False}
    if kind in ("roberta", "modernbert", "bart"):
        tokeniser = Tokenizer(models.BPE())
        tokeniser.pre_tokenizer = pre_tokenizers.ByteLevel(add_prefix_space=False)
        trainer = trainers.BpeTrainer(vocab_size=50, **options)
    elif kind in ("xlm-roberta", "albert", "deberta-v2", "t5"):
        tokeniser = Tokenizer(models.Unigram())
        tokeniser.pre_tokenizer = pre_tokenizers.Metaspace()
        trainer = trainers.UnigramTrainer(vocab_size=50, unk_token="<unk>", **options)
    else:
        tokeniser = Tokenizer(models.WordPiece(unk_token="<unk>"))
        tokeniser.normalizer = normalizers.BertNormalizer()
        tokeniser.pre_tokenizer = pre_tokenizers.BertPreTokenizer()
        trainer = trainers.WordPieceTrainer(vocab_size=60, **options)
    tokeniser.train_from_iterator(TEXT, trainer)
    tokeniser.post_processor = processors.TemplateProcessing(
        "$A </s>" if kind == "t5" else "<s> $A </s>", special_tokens=[("<s>", 0), ("</s>", 2)]
    )
    return tokeniser


def save_tiny(folder, kind, **settings):
    transformers = pytest.importorskip("transformers", reason="needs the encoder extra")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TOKENIZERS_PARALLELISM", "false")
        tokeniser = tokeniser_for(kind)
    settings = SIZES | SHAPES.get(kind, {}) | settings
    config = transformers.AutoConfig.for_model(kind, vocab_size=64, **settings)
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(0)
        model = transformers.AutoModel.from_config(config)
        # A norm that still has its first weights would hardly show in the states.
        for part in model.modules():
            if type(part).__name__.endswith("Norm"):
                torch.nn.init.uniform_(part.weight, 0.7, 1.3)
        model.save_pretrained(folder)
    tokeniser.save(str(folder / "tokenizer.json"))
    return folder


@torch.no_grad()
def plain_text_states(folder, text):
    """The [layers, sub-words, size] states of a text, through all of the model."""
    model, tokeniser = _plain(folder)
    encoding = tokeniser.encode(text)
    layers = torch.cat(model(torch.tensor([encoding.ids]), output_hidden_states=True).hidden_states)
    layers = layers[:, torch.tensor(encoding.special_tokens_mask) == 0]
    return (layers / layers.abs().mean(-1, keepdim=True)).numpy()


def _plain(folder):
    from tokenizers import Tokenizer
    from transformers import AutoModel

    model = AutoModel.from_pretrained(folder, dtype=torch.float32)
    model = model.get_encoder() if model.config.is_encoder_decoder else model
    tokeniser = Tokenizer.from_file(str(folder / "tokenizer.json"))
    tokeniser.no_padding()
    return model, tokeniser


@torch.no_grad()
def plain_states(folder, sentences, bands):
    """Each sentence alone, as running text, through all of the model."""
    model, tokeniser = _plain(folder)
    rows = []
    for words in sentences:
        encoding = tokeniser.encode("".join(f" {word}" for word in words))
        layers = model(torch.tensor([encoding.ids]), output_hidden_states=True).hidden_states
        layers = torch.cat(layers).numpy()
        layers /= abs(layers).mean(-1, keepdims=True)
        ends = np.cumsum([len(word) + 1 for word in words])
        owners = np.searchsorted(ends, [end for _, end in encoding.offsets])
        owners[np.array(encoding.special_tokens_mask, bool)] = -1
        for word in range(len(words)):
            rows.append([layers[list(band)][:, owners == word].mean((0, 1)) for band in bands])
    return np.array(rows)
