"""A sample file with every kind of line, and short ways to read and write such text."""

from treebank.reading import parse_records
from treebank.writing import format_record


def table(text):
    """CoNLL from lines whose columns are separated by spaces. `~` is a space inside a value."""
    lines = (line.strip() for line in text.strip().split("\n"))
    return "".join(
        (line if line.startswith("#") else "\t".join(line.split()).replace("~", " ")) + "\n"
        for line in [*lines, ""]
    )


SAMPLE = table("""
    # newdoc id = sample
    # sent_id = one
    # text = Zoë can't pay 1 000 €.
    1    Zoë    Zoë    PROPN NNP Number=Sing  4 nsubj  4:nsubj  _
    2-3  can't  _      _     _   _            _ _      _        _
    2    ca     can    AUX   MD  VerbForm=Fin 4 aux    4:aux    _
    2.1  really really ADV   RB  _            _ _      4:advmod CopyOf=-1
    3    n't    not    PART  RB  _            4 advmod 4:advmod _
    4    pay    pay    VERB  VB  VerbForm=Inf 0 root   0:root   Gloss=hand~over
    5    1~000  1~000  NUM   CD  NumType=Card 6 nummod 6:nummod _
    6    €      €      SYM   $   _            4 obj    4:obj    SpaceAfter=No
    7    .      .      PUNCT .   _            4 punct  4:punct  _

    # sent_id = two
    #no space and no value
    # text = # _ café
    1    #      #      SYM   NN  _            3 dep    _        _
    2    _      _      SYM   NN  _            3 dep    _        _
    3    café   café   NOUN  NN  Number=Sing  0 root   _        _
""")


def parsed(text):
    return list(parse_records(text.removesuffix("\n").split("\n"), "in"))


def written(records, **options):
    """The records with their own trees, and by default with all else that they had."""
    options.setdefault("keep_enhanced", True)
    return "".join(format_record(record, record.tree, **options) for record in records)
