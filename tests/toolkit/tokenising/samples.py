from tests.treebank.samples import parsed


def treebank(*sentences, mark="SpaceAfter=No"):
    """A token that ends in ~ has no space after it, and `del=de+el` is a multiword token."""
    lines = []
    for sentence in sentences:
        at = 1
        for token in sentence.split():
            misc = mark if token.endswith("~") else "_"
            form, _, words = token.rstrip("~").partition("=")
            if words:
                lines.append(f"{at}-{at + words.count('+')}\t{form}" + "\t_" * 7 + f"\t{misc}")
            for word in (words or form).split("+"):
                lines.append(f"{at}\t{word}\t_\tX" + "\t_" * 5 + f"\t{'_' if words else misc}")
                at += 1
        lines.append("")
    return parsed("\n".join(lines) + "\n")


def cut(tokeniser, text, layout="running"):
    """Each sentence's words, joined by spaces."""
    records = tokeniser.read_text(text.split("\n"), "in", layout)
    return [" ".join(record.sentence.forms) for record in records]
