// @ts-check
// Draws the chart that `html.rs` wrote into the page. A place counts letters along an axis.

/** @typedef {{name: string, from: number, to: number, skipped: number, isFlipped: boolean}} Part */
/** @typedef {{label: string, unit: string, length: number, parts: Part[]}} Axis */
/**
 * A mark is five numbers: its two ends as indices into `places`, and its identity in hundredths of a
 * percent, negative if it is inverted and zero if it has none.
 * @typedef {{figure: string, places: number[], groups: {colour: string, marks: number[]}[]}} Layer
 */
/** @typedef {{label: string, colours: string[], ticks: [number, string][]}} Bar */
/** @typedef {{keys: {label: string, colour: string}[], bars: Bar[]}} Legend */
/** @typedef {{axes: Axis[], layers: Layer[], isMirrored: boolean, legend: Legend, leftOut: number}} Chart */

// In pixels.
const MARGIN = { left: 120, right: 150, top: 30, bottom: 50 };
const TICK_SPACING = 110;
const LINE_WIDTH = 2;
const POINTER_REACH = 5;
// The longer axis shows at least this many letters.
const MIN_LETTERS = 20;

/** @type {(id: string) => HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const canvas = /** @type {HTMLCanvasElement} */ (byId("plot"));
/** @type {Chart} */
const chart = JSON.parse(byId("data").textContent ?? "");
const lengths = chart.axes.map((axis) => Math.max(axis.length, 1));

// The share of each axis that shows, the places at the bottom left, and the plot's width and height.
let share = 1;
let origin = [0, 0];
let extent = [1, 1];
let isDrawPending = false;

/** Pixels from the bottom left. @type {(side: number, place: number) => number} */
const pixelOf = (side, place) => ((place - origin[side]) * extent[side]) / (share * lengths[side]);
/** @type {(side: number, pixel: number) => number} */
const placeOf = (side, pixel) => origin[side] + (pixel * share * lengths[side]) / extent[side];
/** @type {(event: MouseEvent) => number[]} */
const pixelsOf = (event) => {
  const box = canvas.getBoundingClientRect();
  return [event.clientX - box.left, box.bottom - event.clientY];
};
/** @type {(part: Part) => string} */
const nameOf = (part) => part.name + (part.isFlipped ? " (rev)" : "");

/**
 * Visits the marks in view, in pixels.
 * @param {Layer} layer
 * @param {number[]} marks
 * @param {(x0: number, y0: number, x1: number, y1: number, identity: number) => void} visit
 */
function forEachMark({ places }, marks, visit) {
  for (let index = 0; index < marks.length; index += 5) {
    for (let swap = 0; swap <= Number(chart.isMirrored); swap++) {
      const x0 = pixelOf(0, places[marks[index + swap]]), y0 = pixelOf(1, places[marks[index + 1 - swap]]);
      const x1 = pixelOf(0, places[marks[index + 2 + swap]]), y1 = pixelOf(1, places[marks[index + 3 - swap]]);
      if (Math.max(x0, x1) < 0 || Math.max(y0, y1) < 0) continue;
      if (Math.min(x0, x1) <= extent[0] && Math.min(y0, y1) <= extent[1]) visit(x0, y0, x1, y1, marks[index + 4]);
    }
  }
}

/** @returns {void} */
function drawMarks() {
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  [canvas.width, canvas.height] = extent.map((pixels) => pixels * devicePixelRatio);
  pen.setTransform(devicePixelRatio, 0, 0, -devicePixelRatio, 0, canvas.height);
  pen.lineCap = "round";
  pen.fillStyle = "#ddd";
  for (const part of partsInView(0)) pen.fillRect(Math.round(pixelOf(0, part.to)), 0, 1, extent[1]);
  for (const part of partsInView(1)) pen.fillRect(0, Math.round(pixelOf(1, part.to)), extent[0], 1);
  for (const layer of chart.layers) {
    pen.lineWidth = layer.figure === "line" ? LINE_WIDTH : 1;
    for (const { colour, marks } of layer.groups) {
      pen.fillStyle = pen.strokeStyle = colour;
      pen.beginPath();
      forEachMark(layer, marks, (x0, y0, x1, y1) => {
        if (!layer.figure.endsWith("line")) {
          const [left, bottom] = [Math.round(Math.min(x0, x1)), Math.round(Math.min(y0, y1))];
          pen.fillRect(left, bottom, Math.round(Math.max(x0, x1)) - left || 1, Math.round(Math.max(y0, y1)) - bottom || 1);
        } else if (Math.abs(x1 - x0) < 1) {
          pen.fillRect(x0 - 1.5, y0 - 1.5, 3, 3);
        } else {
          pen.moveTo(x0, y0);
          pen.lineTo(x1, y1);
        }
      });
      pen.stroke();
    }
  }
}

/** Those of which at least a line of text's height shows. @type {(side: number) => Part[]} */
const partsInView = (side) =>
  chart.axes[side].parts.filter((part) => Math.min(pixelOf(side, part.to), extent[side]) - Math.max(pixelOf(side, part.from), 0) >= 14);

/** @type {(parent: Element, tag: string, attributes: Record<string, string | number>, text?: string) => Element} */
function append(parent, tag, attributes, text = "") {
  const child = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, String(value));
  child.textContent = text;
  return child;
}

/** @param {number} side @returns {void} */
function drawAxis(side) {
  const axes = byId("axes"), { label, unit } = chart.axes[side];
  /** @type {(along: number, across: number) => {x: number, y: number}} */
  const at = (along, across) => ({ x: MARGIN.left + (side ? across : along), y: MARGIN.top + extent[1] - (side ? along : across) });
  const least = Math.max(1, placeOf(side, TICK_SPACING) - origin[side]), power = 10 ** Math.floor(Math.log10(least));
  const step = power * ([1, 2, 5].find((digit) => digit * power >= least) ?? 10);
  for (const part of partsInView(side)) {
    const [from, to] = [Math.max(part.from, origin[side]), Math.min(part.to, placeOf(side, extent[side]))];
    const room = pixelOf(side, to) - pixelOf(side, from), middle = pixelOf(side, (from + to) / 2);
    const name = side ? { ...at(middle - 4, extent[0] + 8) } : { ...at(middle, extent[1] + 8), "text-anchor": "middle" };
    if (side || room > 7 * nameOf(part).length) append(axes, "text", { ...name, class: "name" }, nameOf(part));
    const [first, last] = [from, to].map((place) => positionIn(part, place)).sort((a, b) => a - b);
    for (let position = Math.ceil(first / step) * step; position <= last && room > TICK_SPACING / 2; position += step) {
      const along = pixelOf(side, part.isFlipped ? part.to - position + part.skipped : part.from + position - part.skipped);
      // The next record's first number may stand there.
      if (to < placeOf(side, extent[side]) - 1 && pixelOf(side, to) - along < TICK_SPACING / 2) continue;
      const [inner, outer] = [at(along, 0), at(along, -5)];
      append(axes, "line", { x1: inner.x, y1: inner.y, x2: outer.x, y2: outer.y });
      const text = side ? { ...at(along - 4, -8), "text-anchor": "end" } : { ...at(along, -19), "text-anchor": "middle" };
      append(axes, "text", { ...text, class: "tick" }, position.toLocaleString("en"));
    }
  }
  const { x, y } = at(extent[side] / 2, side ? 18 - MARGIN.left : -40);
  append(axes, "text", { x, y, "text-anchor": "middle", transform: `rotate(${-90 * side} ${x} ${y})` }, `${label} (${unit})`);
}

/** Letters of its record before a place. @type {(part: Part, place: number) => number} */
const positionIn = (part, place) => part.skipped + (part.isFlipped ? part.to - place : place - part.from);

/** Draws in the next frame, with the view kept within the axes. @returns {void} */
function show() {
  origin = origin.map((place, side) => Math.max(0, Math.min(place, lengths[side] * (1 - share))));
  if (isDrawPending) return;
  isDrawPending = true;
  requestAnimationFrame(() => {
    isDrawPending = false;
    drawMarks();
    byId("axes").replaceChildren();
    [0, 1].forEach(drawAxis);
  });
}

/** Keeps the place at `pixels` where it is. @type {(factor: number, pixels?: number[]) => void} */
function zoom(factor, pixels = extent.map((side) => side / 2)) {
  const places = pixels.map((pixel, side) => placeOf(side, pixel));
  share = Math.min(1, Math.max(share / factor, MIN_LETTERS / Math.max(...lengths)));
  origin = origin.map((place, side) => place + places[side] - placeOf(side, pixels[side]));
  show();
}

/** @type {(pixels: number[]) => void} */
function pan(pixels) {
  origin = pixels.map((pixel, side) => placeOf(side, pixel));
  show();
}

/** The identity of the tile at a pixel, or else of the nearest line within reach. @type {(pixels: number[]) => number} */
function identityAt([x, y]) {
  let [found, nearest] = [0, POINTER_REACH];
  for (const layer of chart.layers) {
    for (const { marks } of layer.groups) {
      forEachMark(layer, marks, (x0, y0, x1, y1, identity) => {
        const [dx, dy] = [x1 - x0, y1 - y0];
        const along = Math.max(0, Math.min(1, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1)));
        const isInside = (x - x0) * (x - x1) <= 0 && (y - y0) * (y - y1) <= 0;
        const distance = layer.figure === "line" ? Math.hypot(x0 + along * dx - x, y0 + along * dy - y) : isInside ? 0 : Infinity;
        if (identity && distance <= nearest) [found, nearest] = [identity, distance];
      });
    }
  }
  return found;
}

/** @type {(pixels: number[]) => void} */
function describe(pixels) {
  const texts = chart.axes.map(({ parts }, side) => {
    const place = Math.floor(placeOf(side, pixels[side])), part = parts.find((part) => part.from <= place && place < part.to);
    return part ? `${part.name}:${Math.ceil(positionIn(part, place + 0.5)).toLocaleString("en")}` : "";
  });
  const identity = identityAt(pixels);
  if (identity) texts.push(`${(Math.abs(identity) / 100).toFixed(2)}% identity, ${identity < 0 ? "inverted" : "direct"}`);
  byId("pointer").textContent = texts.join("    ");
}

/** Both axes get one scale, unless one would be under a quarter of the other. @returns {void} */
function fit() {
  const { width, height } = byId("axes").getBoundingClientRect();
  const shares = lengths.map((length) => Math.max(length / Math.max(...lengths), 0.25));
  const size = Math.min((width - MARGIN.left - MARGIN.right) / shares[0], (height - MARGIN.top - MARGIN.bottom) / shares[1]);
  extent = shares.map((side) => Math.round(Math.max(size, 100) * side));
  canvas.style.cssText = `left: ${MARGIN.left}px; top: ${MARGIN.top}px; width: ${extent[0]}px; height: ${extent[1]}px`;
  show();
}

for (const { label, colour } of chart.legend.keys) {
  const entry = append(byId("legend"), "span", {}, label);
  entry.prepend(append(entry, "span", { class: "key", style: `background: ${colour}` }));
}
for (const { label, colours, ticks } of chart.legend.bars) {
  const bar = append(append(byId("legend"), "span", {}, label), "span", { class: "bar", style: `background: linear-gradient(to right, ${colours})` });
  for (const [along, text] of ticks) append(bar, "span", { style: `left: ${100 * along}%` }, text);
}
if (chart.leftOut) byId("help").append(` The ${chart.leftOut.toLocaleString("en")} smallest marks are left out.`);
document.title = `${chart.axes[0].label} against ${chart.axes[1].label}`;

/** Where the pointer was, while it drags. @type {number[] | null} */
let held = null;
canvas.onpointerdown = (event) => {
  held = pixelsOf(event);
  canvas.setPointerCapture(event.pointerId);
};
canvas.onlostpointercapture = () => (held = null);
canvas.onpointermove = (event) => {
  const pixels = pixelsOf(event);
  if (!held) return describe(pixels);
  pan(held.map((pixel, side) => pixel - pixels[side]));
  held = pixels;
};
canvas.onwheel = (event) => {
  event.preventDefault();
  zoom(2 ** (-event.deltaY / (event.deltaMode ? 6 : 200)), pixelsOf(event));
};
canvas.ondblclick = (event) => zoom(event.shiftKey ? 0.5 : 2, pixelsOf(event));
byId("reset").onclick = () => zoom(0);
onkeydown = (event) => {
  const factor = { "+": 2, "=": 2, "-": 0.5, 0: 0 }[event.key];
  const steps = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] }[event.key];
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (factor !== undefined) zoom(factor);
  if (steps) pan(steps.map((step, side) => (step * extent[side]) / 4));
};
onresize = fit;
fit();
