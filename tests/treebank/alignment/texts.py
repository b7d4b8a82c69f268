"""Small files to align."""

import random

from treebank.reading import parse_records


def records(text, name="file"):
    return list(parse_records(text.splitlines(), name))


def conllu(*sentences):
    """Sentences whose words each hang from the one before. `ab=a+b` is a multiword token."""
    lines = []
    for sentence in sentences:
        words = 0
        for token in sentence.split():
            text, _, parts = token.partition("=")
            forms = parts.split("+") if parts else [text.replace("~", " ")]
            if parts:
                lines.append(f"{words + 1}-{words + len(forms)}\t{text}" + "\t_" * 8)
            for form in forms:
                label = "dep" if words else "root"
                lines.append(f"{words + 1}\t{form}\t_\t_\t_\t_\t{words}\t{label}\t_\t_")
                words += 1
        lines.append("")
    return "\n".join(lines) + "\n"


def file(*sentences, name="file"):
    return records(conllu(*sentences), name)


def prose(seed, sentences):
    """Sentences that all begin and end alike, of words with Zipf's frequencies."""
    chance = random.Random(seed)
    words = ["".join(chance.choices("aeioubdgklmnrst", k=2 + rank % 6)) for rank in range(2000)]
    weights = [1 / rank for rank in range(1, len(words) + 1)]
    drawn = iter(chance.choices(words, weights, k=20 * sentences))
    lengths = [chance.randint(4, 20) for _ in range(sentences)]
    return [" ".join(["The", *(next(drawn) for _ in range(n)), "."]) for n in lengths]
