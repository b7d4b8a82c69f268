// The kinds of disagreement, each a name and a test of one word.
// A sentence's trees are gold's, if there is one, then the combination's, then the members'.

function kindsOf(data) {
  const first = data.gold ? 2 : 1;
  const members = data.members.map((_, at) => first + at);
  const rules = data.rules.map((at) => first + at);
  const learners = members.filter((at) => !rules.includes(at));
  const combined = first - 1;

  const mark = (word, at) => word.trees[at].marks[word.at];
  const right = (word, at) => mark(word, at) === "=" || (!data.labelled && mark(word, at) === "l");
  const anyRight = (word, group) => group.some((at) => right(word, at));
  const only = (group) => {
    const others = members.filter((at) => !group.includes(at));
    return (word) => anyRight(word, group) && !anyRight(word, others);
  };
  const differ = (word, value) => {
    const attaching = members.filter((at) => mark(word, at) !== "_");
    return new Set(attaching.map((at) => value(word.trees[at]))).size > 1;
  };
  const heads = (word) => differ(word, (tree) => tree.heads[word.at]);
  const labels = (word) => differ(word, (tree) => data.compared[tree.labels[word.at]]);

  const kinds = [
    ["members disagree", (word) => heads(word) || labels(word)],
    ["members disagree on the head", heads],
    ["members disagree on the label alone", (word) => labels(word) && !heads(word)],
    ["a member abstains", (word) => members.some((at) => mark(word, at) === "_")],
  ];
  if (!data.gold) {
    return [...kinds, ["the combination follows no member", (word) => !anyRight(word, members)]];
  }
  const best = first + data.best;
  kinds.push(
    ["the combination is wrong", (word) => !right(word, combined)],
    ["it is wrong though a member is right", (w) => !right(w, combined) && anyRight(w, members)],
    ["it mends the best member's error", (word) => right(word, combined) && !right(word, best)],
    ["it spoils the best member's arc", (word) => !right(word, combined) && right(word, best)],
    ["no member is right", (word) => !anyRight(word, members)],
  );
  if (rules.length && learners.length) {
    kinds.push(["only rules are right", only(rules)], ["only learners are right", only(learners)]);
  }
  return [...kinds, ...members.map((at) => [`only ${data.members[at - first]} is right`, only([at])])];
}
