"""The tag sets that are plain lists: Penn, and TreeTagger's for French, Spanish, Italian, German.

An entry is `TAG+TAG UPOS FEATS`, and `TAG=word,word` holds for these forms or lemmas only. Between
two UPOS such as `DET|PRON`, the next words decide.
"""

import re
from collections.abc import Callable

Reading = tuple[str, str]
# From a tag, a form and a lemma, both in lower case, to UPOS and FEATS; None if the tag is foreign.
TagSet = Callable[[str, str, str], Reading | None]


def _table(text: str) -> TagSet:
    readings: dict[tuple[str, str], Reading] = {}
    for entry in re.split(r"\n|  +", text.strip()):
        key, upos, *feats = entry.split()
        tags, _, words = key.partition("=")
        for tag in tags.split("+"):
            for word in words.split(","):
                readings[tag, word] = upos, "|".join(feats)

    def read(tag: str, form: str, lemma: str) -> Reading | None:
        return readings.get((tag, form)) or readings.get((tag, lemma)) or readings.get((tag, ""))

    return read


_PENN_VERBS = {
    "": "VerbForm=Inf",
    "D": "Mood=Ind Tense=Past VerbForm=Fin",
    "G": "VerbForm=Ger",
    "N": "Tense=Past VerbForm=Part",
    "P": "Mood=Ind Tense=Pres VerbForm=Fin",
    "Z": "Mood=Ind Number=Sing Person=3 Tense=Pres VerbForm=Fin",
}
# TreeTagger splits Penn's VB into VB (be), VH (have), VD (do) and VV.
PENN = _table(
    "".join(
        f"VB{end}+VV{end}+VH{end}+VD{end} VERB {feats}\n"
        f"VB{end}=be,am,is,are,was,were,been,being AUX {feats}\n"
        f"VB{end}+VV{end}+VH{end}+VD{end}=have,has,had,do,does,did AUX|VERB {feats}\n"
        for end, feats in _PENN_VERBS.items()
    )
    + """MD AUX VerbForm=Fin
NN NOUN Number=Sing   NNS NOUN Number=Plur   NNP+NP PROPN Number=Sing   NNPS+NPS PROPN Number=Plur
NN=something,anything,someone,anyone,somebody,anybody PRON Number=Sing PronType=Ind
NN=everything,everyone,everybody PRON Number=Sing PronType=Tot
NN=nothing,nobody PRON Number=Sing PronType=Neg
JJ ADJ Degree=Pos   JJR ADJ Degree=Cmp   JJS ADJ Degree=Sup   AFX ADJ   CD+LS NUM NumType=Card
RB ADV   RBR ADV Degree=Cmp   RBS ADV Degree=Sup   RB=not,n't PART Polarity=Neg
DT+PDT DET   DT=the DET Definite=Def PronType=Art   DT=a,an DET Definite=Ind PronType=Art
DT=this,that,these,those DET|PRON PronType=Dem   EX PRON   PRP$+PP$ PRON Poss=Yes PronType=Prs
PRP+PP PRON PronType=Prs   PRP+PP=i,he,she,we,they PRON Case=Nom PronType=Prs
PRP+PP=me,him,her,us,them PRON Case=Acc PronType=Prs
WDT+WP PRON PronType=Int,Rel   WP$ PRON Poss=Yes PronType=Int,Rel   WRB ADV PronType=Int,Rel
IN+RP ADP   IN/that SCONJ   TO PART|ADP   POS PART   CC CCONJ   UH INTJ   FW+GW+ADD+XX X
IN=that,if,because,while,whether,although,though,unless,whereas,so SCONJ
SYM+$+# SYM   SENT+.+,+:+``+''+"+(+)+-LRB-+-RRB-+HYPH+NFP PUNCT"""
)

_ROMANCE_VERBS = {
    "VER:pres": "Mood=Ind Tense=Pres VerbForm=Fin",
    "VER:impf": "Mood=Ind Tense=Imp VerbForm=Fin",
    "VER:simp+VER:remo": "Mood=Ind Tense=Past VerbForm=Fin",
    "VER:futu": "Mood=Ind Tense=Fut VerbForm=Fin",
    "VER:cond": "Mood=Cnd VerbForm=Fin",
    "VER:impe": "Mood=Imp VerbForm=Fin",
    "VER:subp+VER:cpre": "Mood=Sub Tense=Pres VerbForm=Fin",
    "VER:subi+VER:cimp": "Mood=Sub Tense=Imp VerbForm=Fin",
    "VER:infi+VER:refl:infi": "VerbForm=Inf",
    "VER:pper": "Tense=Past VerbForm=Part",
    "VER:ppre": "Tense=Pres VerbForm=Part",
    "VER:geru": "VerbForm=Ger",
}
# The Italian set is the French one with a few more tags.
FRENCH_AND_ITALIAN = _table(
    "".join(
        f"{tags} VERB {feats}\n{tags}=être,essere AUX {feats}\n"
        f"{tags}=avoir,avere AUX|VERB {feats}\n"
        for tags, feats in _ROMANCE_VERBS.items()
    )
    + """NOM+ABR NOUN   NAM+NPR PROPN   ADJ ADJ   ADV ADV   NUM+LS NUM   INT INTJ   SYM SYM   FW X
DET:ART DET PronType=Art   DET:POS DET Poss=Yes
DET:def DET Definite=Def PronType=Art   DET:indef DET Definite=Ind PronType=Art
PRO PRON   PRO:PER+PRO:pers PRON PronType=Prs   PRO:refl PRON PronType=Prs Reflex=Yes
PRO:DEM+PRO:demo DET|PRON PronType=Dem   PRO:IND+PRO:indef DET|PRON PronType=Ind
PRO:POS+PRO:poss DET|PRON Poss=Yes   PRO:REL+PRO:rela PRON PronType=Rel
PRO:inter PRON PronType=Int   PRP+PRP:det+PRE+PRE:det ADP
KON+CON SCONJ   PUN+PUN:cit+PON+SENT PUNCT
KON+CON=et,ou,mais,ni,car,or,e,ed,o,ma,né,oppure CCONJ"""
)

SPANISH = _table(
    "".join(
        f"VL{end}+VM{end}+VCLI{end} VERB VerbForm={form}\nVS{end}+VE{end} AUX VerbForm={form}\n"
        f"VH{end} AUX|VERB VerbForm={form}\n"
        for end, form in (("fin", "Fin"), ("inf", "Inf"), ("ger", "Ger"), ("adj", "Part"))
    )
    + """NC+NMEA+NMON+UMMX+ALFS+ALFP NOUN   NP+ACRNM PROPN   ADJ ADJ   ORD ADJ NumType=Ord
ADV ADV   NEG ADV Polarity=Neg   CARD+CODE NUM   ITJN INTJ   PE+PNC+FO X   SYM+PERCT SYM
ART DET PronType=Art   DM DET|PRON PronType=Dem   QU DET|PRON PronType=Ind   PPO DET|PRON Poss=Yes
PPC+PPX PRON PronType=Prs   SE PRON PronType=Prs Reflex=Yes   REL PRON PronType=Rel
INT PRON PronType=Int   PREP+PREP/DEL+PAL+PDEL+CSUBI ADP   CC+CCAD+CCNEG CCONJ
CQUE+CSUBF+CSUBX SCONJ   FS+CM+COLON+SEMICOLON+DASH+DOTS+LP+RP+QT+SLASH+BACKSLASH PUNCT"""
)

_GERMAN_VERBS = {"FIN": "Fin", "IMP": "Fin", "INF": "Inf", "IZU": "Inf", "PP": "Part"}
GERMAN = _table(
    "".join(
        f"VV{end} VERB VerbForm={form}\nVA{end}+VM{end} AUX VerbForm={form}\n"
        for end, form in _GERMAN_VERBS.items()
    )
    + """NN+TRUNC NOUN   NE PROPN   ADJA+ADJD ADJ   ADV+PAV+PROAV ADV   PWAV ADV PronType=Int
CARD NUM   ITJ INTJ   FM+XY X   ART DET PronType=Art   PDAT+PIAT+PIDAT+PWAT DET
PPOSAT DET Poss=Yes   PRELAT DET PronType=Rel   PRELS PRON PronType=Rel
PPER+PRF+PPOSS PRON PronType=Prs
PDS+PIS+PWS PRON   APPR+APPRART+APPO+APZR+PTKVZ+KOKOM ADP   KON CCONJ   KOUI+KOUS SCONJ
PTKZU+PTKANT+PTKA PART   PTKNEG PART Polarity=Neg   $.+$,+$( PUNCT"""
)
