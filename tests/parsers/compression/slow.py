"""The reference manual as a plain interpreter, which shares nothing with the compiled matcher."""

from fnmatch import fnmatchcase

from parsers.compression import grammar as g


def holds(test, word):
    if isinstance(test, g.Not):
        return not holds(test.test, word)
    if isinstance(test, g.Every | g.Some):
        return (all if isinstance(test, g.Every) else any)(holds(t, word) for t in test.tests)
    values = word.get(test.attribute, ())
    return any(v in test.values or (test.glob and fnmatchcase(v, test.glob)) for v in values)


def ends(pattern, words, starts):
    """Where `pattern` can end in `words`, read forwards from any of `starts`."""
    if isinstance(pattern, g.Series):
        for part in pattern.parts:
            starts = ends(part, words, starts)
        return starts
    if isinstance(pattern, g.Choice):
        return set().union(*(ends(part, words, starts) for part in pattern.parts))
    if isinstance(pattern, g.Repeat):
        reached = ends(pattern.part, words, starts)
        while pattern.repeated and not (more := ends(pattern.part, words, reached)) <= reached:
            reached |= more
        return reached | starts if pattern.optional else reached
    return {at + 1 for at in starts if at < len(words) and holds(pattern, words[at])}


def fits(rule, words, dep, head):
    for context in rule.contexts:
        at = head if context.role == "head" else dep
        left = at in ends(context.left, words, set(range(at + 1)))
        found = left and holds(context.test, words[at]) and ends(context.right, words, {at + 1})
        if bool(found) == context.negated:
            return False
    for feature in rule.agreement:
        mine, theirs = words[dep].get(feature), words[head].get(feature)
        if mine and theirs and not mine & theirs:
            return False
    return True


def find_head(rule, words, dep, heads):
    number = words[dep]["number"]
    if not holds(rule.dep, words[dep]):
        return None
    if rule.label is None:
        allowed = number in heads or not rule.reduces
    else:
        allowed = number not in heads and (rule.side or 0 not in heads.values())
    if not allowed:
        return None
    if not rule.side:
        return dep if fits(rule, words, dep, dep) else None
    for head in range(dep + 1, len(words) - 1) if rule.side > 0 else range(dep - 1, 0, -1):
        top = words[head]["number"]
        while top in heads:
            top = heads[top]
        between = max(dep, head) in ends(rule.middle, words, {min(dep, head) + 1})
        matches = between and holds(rule.head, words[head]) and fits(rule, words, dep, head)
        if matches and top != number:
            return head
    return None


def fire(rule, dep, head, heads):
    for operation in rule.operations:
        if isinstance(operation, g.Assign):
            (head if operation.role == "head" else dep)[operation.attribute] = operation.values
        elif dep.get(operation.source):
            head[operation.target] = dep[operation.source]
    if rule.label:
        heads[dep["number"]] = head["number"] if rule.side else 0
        dep["deprel"] = {rule.label}
        if rule.side:
            head["has"] = {*head.get("has", ()), rule.label}


def sweep(rule, words, heads, log):
    at, progress = 1, False
    while at < len(words) - 1:
        head = find_head(rule, words, at, heads)
        if head is not None:
            fire(rule, words[at], words[head], heads)
            log.append((rule.name, words[at]["number"]))
            progress |= bool(rule.label or rule.reduces)
        if head is not None and rule.reduces:
            del words[at]
            at = max(at - 1, 1)
        else:
            at += 1
    return progress


def parse(grammar, sentence):
    """The heads, and every firing as the rule's name and the dependent."""
    words = [{g.PLACE: {"start"}}]
    columns = zip(sentence.forms, sentence.upos, sentence.feats, strict=True)
    for number, (form, tag, feats) in enumerate(columns, 1):
        pairs = (pair.split("=") for pair in feats.split("|") if pair != "_")
        word = {g.PLACE: {"word"}, "number": number, "tag": {tag}, "form": {form}, "lemma": {form}}
        words.append(word | {name: set(values.split(",")) for name, values in pairs})
    words.append({g.PLACE: {"end"}})
    heads, log = {}, []
    for stage in grammar.stages:
        changed = True
        while changed:
            changed = False
            for rule in stage.rules:
                while sweep(rule, words, heads, log):
                    changed = True
                if changed and stage.restart:
                    break
    return [heads.get(number, -1) for number in range(1, len(sentence) + 1)], log
