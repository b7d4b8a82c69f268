// Draws a sentence's trees as SVG, all over the same columns of words.

const LEVEL = 17;
const MARGIN = 12;
const MARK_CLASSES = { "=": "same", h: "head", l: "label", _: "none", ".": "uncounted" };
const ruler = document.createElement("canvas").getContext("2d");

function textWidth(text, size) {
  ruler.font = `${size}px system-ui, sans-serif`;
  return ruler.measureText(text).width;
}

function shape(parent, name, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.textContent = text;
  return parent ? parent.appendChild(node) : node;
}

// The middle of each word, with room for the label of any arc to the word before it.
function layOut(sentence, labels) {
  const widths = sentence.forms.map((form, word) =>
    Math.max(textWidth(form, 14), textWidth(sentence.tags[word], 10)));
  const middles = [];
  let x = MARGIN + 8;
  widths.forEach((width, word) => {
    const between = sentence.trees.flatMap((tree) => [
      tree.heads[word] === word ? labels[tree.labels[word]] : "",
      tree.heads[word - 1] === word + 1 ? labels[tree.labels[word - 1]] : "",
    ]);
    const room = word ? Math.max(...between.map((label) => textWidth(label, 11))) + 24 : 0;
    x += Math.max(room, (width + (widths[word - 1] ?? 0)) / 2 + (word ? 14 : 0));
    middles.push(x);
  });
  const width = Math.ceil(x + widths.at(-1) / 2 + MARGIN + 8);
  return { width, widths, middles: sentence.rtl ? middles.map((at) => width - at) : middles };
}

// Each arc stands one level above the highest shorter arc that it overlaps.
function levelsOf(heads) {
  const levels = heads.map(() => 0);
  const skyline = heads.map(() => 0);
  const spans = heads
    .map((head, word) => [Math.min(word, head - 1), Math.max(word, head - 1), word])
    .filter(([left, right]) => left >= 0 && right < heads.length && left < right)
    .sort((a, b) => a[1] - a[0] - (b[1] - b[0]));
  for (const [left, right, word] of spans) {
    levels[word] = 1 + Math.max(...skyline.slice(left, right));
    skyline.fill(levels[word], left, right);
  }
  return levels;
}

function arcPath(from, to, base, level) {
  const way = Math.sign(to - from);
  // Higher arcs leave nearer the middle of their head, so that nested arcs do not cross.
  const start = from + way * (3 + 7 / level);
  const top = base - level * LEVEL;
  const bend = 7 * way;
  return `M${start} ${base}V${top + 7}q0 -7 ${bend} -7H${to - bend}q${bend} 0 ${bend} 7V${base - 4}`;
}

function drawTree(sentence, tree, labels, layout, focus) {
  const levels = levelsOf(tree.heads);
  const base = (Math.max(...levels) + 1) * LEVEL + 10;
  const svg = shape(null, "svg", { width: layout.width, height: base + 36, role: "img" });
  const lines = shape(svg, "g", {});
  sentence.forms.forEach((form, word) => {
    const x = layout.middles[word];
    if (focus[word]) {
      const width = layout.widths[word] + 8;
      shape(svg, "rect", { x: x - width / 2, y: base + 2, width, height: 32, rx: 3 });
    }
    shape(svg, "text", { class: "form", x, y: base + 17 }, form);
    shape(svg, "text", { class: "tag", x, y: base + 30 }, sentence.tags[word]);

    const head = tree.heads[word];
    const mark = MARK_CLASSES[tree.marks[word]];
    if (head !== 0 && !levels[word]) {
      shape(svg, "text", { class: `deprel ${mark}`, x, y: base - 3 }, "?");
      return;
    }
    const from = head ? layout.middles[head - 1] : x;
    const d = head ? arcPath(from, x, base, levels[word]) : `M${x} 15V${base - 4}`;
    const arc = shape(lines, "g", { class: `arc ${mark}` });
    shape(arc, "path", { class: "line", d });
    shape(arc, "path", { class: "tip", d: `M${x} ${base}l-3 -6h6z` });
    const place = head
      ? { x: (from + x) / 2 + (Math.sign(x - from) * 4), y: base - levels[word] * LEVEL + 3.5 }
      : { x, y: 11 };
    shape(svg, "text", { class: `deprel ${mark}`, ...place }, labels[tree.labels[word]]);
  });
  return svg;
}
