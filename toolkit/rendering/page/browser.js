// The sentence browser. Only one page of the list, and one sentence's trees, exist at a time.

const PAGE = 8;
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const kinds = kindsOf(data);
const names = [...(data.gold ? ["gold"] : []), "combined", ...data.members];
// Search ignores case and marks, since few people type the vowels of Arabic or Hebrew.
const folded = (text) => text.normalize("NFD").replace(/\p{Mn}/gu, "").toLowerCase();
const texts = data.sentences.map((sentence) => folded(`${sentence.id}\n${sentence.forms.join(" ")}`));
let matches = [];
let current = 0;

function element(parent, name, properties) {
  return parent.appendChild(Object.assign(document.createElement(name), properties));
}

// For each word, whether it passes the filters. With none set, no word stands out.
function focusOf({ trees, forms }) {
  const test = kinds[byId("kind").value]?.[1];
  const label = byId("label").value;
  if (!test && !label) return null;
  return forms.map((_, at) =>
    trees[0].marks[at] !== "."
    && (!label || data.compared[trees[0].labels[at]] === label)
    && (!test || test({ trees, at })));
}

function filter() {
  const query = folded(byId("search").value.trim());
  matches = data.sentences
    .map((sentence, number) => texts[number].includes(query) && { sentence, number, focus: focusOf(sentence) })
    .filter((match) => match && (!match.focus || match.focus.includes(true)));
  select(0);
}

function select(place) {
  current = Math.max(0, Math.min(place, matches.length - 1));
  const total = `${matches.length.toLocaleString("en")} matching sentences`;
  byId("count").textContent = matches.length ? `${current + 1} of ${total}` : "No sentence matches.";
  byId("previous").disabled = current === 0;
  byId("next").disabled = current >= matches.length - 1;
  byId("sentence").hidden = !matches.length;
  showList();
  if (matches.length) showTrees(matches[current]);
}

function showList() {
  const list = byId("list");
  const focused = list.contains(document.activeElement);
  const start = current - (current % PAGE);
  list.replaceChildren();
  matches.slice(start, start + PAGE).forEach(({ sentence, number, focus }, offset) => {
    const button = element(element(list, "li"), "button", { onclick: () => select(start + offset) });
    element(button, "span", { className: "number", textContent: number + 1 });
    const words = element(button, "span", { className: "words", dir: sentence.rtl ? "rtl" : "ltr" });
    sentence.forms.forEach((form, at) => {
      element(words, focus?.[at] ? "mark" : "span", { textContent: form });
      words.append(" ");
    });
    if (start + offset === current) {
      button.setAttribute("aria-current", "true");
      if (focused) button.focus({ preventScroll: true });
    }
  });
}

function tally({ marks }) {
  const count = (...kinds) => [...marks].filter((mark) => kinds.includes(mark)).length;
  const [wrong, none] = [data.labelled ? count("h", "l") : count("h"), count("_")];
  return `${wrong} ${data.gold ? "wrong" : "different"}${none ? `, ${none} without a head` : ""}`;
}

function showTrees({ sentence, focus }) {
  const pane = byId("trees");
  const layout = layOut(sentence, data.labels);
  byId("name").textContent = `Sentence ${sentence.id}`;
  pane.dir = sentence.rtl ? "rtl" : "ltr";
  pane.replaceChildren();
  sentence.trees.forEach((tree, at) => {
    const row = element(pane, "div", { className: "tree" });
    const heading = element(element(row, "h4"), "span", { dir: "ltr" });
    element(heading, "bdi", { textContent: names[at] });
    if (at) element(heading, "small", { textContent: tally(tree) });
    const svg = row.appendChild(drawTree(sentence, tree, data.labels, layout, focus ?? []));
    svg.setAttribute("aria-label", `Tree: ${names[at]}`);
  });
  const first = layout.middles[Math.max(0, focus?.indexOf(true) ?? 0)];
  const offset = first - pane.clientWidth / 2;
  pane.scrollLeft = sentence.rtl ? offset - layout.width + pane.clientWidth : offset;
}

kinds.forEach(([name], at) => byId("kind").add(new Option(name, at)));
byId("kind").add(new Option("anything (all sentences)", "all", true, true), 0);
for (const label of [...new Set(data.compared)].sort()) byId("label").add(new Option(label, label));
for (const id of ["kind", "label", "search"]) byId(id).addEventListener("input", filter);
byId("previous").onclick = () => select(current - 1);
byId("next").onclick = () => select(current + 1);
byId("list").onkeydown = (event) => {
  const step = { ArrowUp: -1, ArrowDown: 1, PageUp: -PAGE, PageDown: PAGE }[event.key];
  if (!step) return;
  event.preventDefault();
  select(current + step);
};
filter();
