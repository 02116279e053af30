"use strict";
const part = (id) => document.getElementById(id);
const data = JSON.parse(part("data").textContent);
const canvas = part("chart"), pen = canvas.getContext("2d"), tip = part("tip");
const colours = new Map(data.colours);
const bars = data.bars.map(([row, start, end, job, detail, style, saved, framed, upper]) =>
  ({ row, start, end, job, detail, style, saved, framed, upper }));
const TOP = 10, AXIS = 30, RIGHT = 14, MOST_IN_LEGEND = 120;
// A canvas cannot be higher than about 16,000 pixels.
const rowHeight = Math.min(44, Math.max(14, 520 / data.rows.length), 8000 / data.rows.length);
const thickness = rowHeight * (data.links.length ? 0.56 : data.shapes.length ? 0.42 : 0.76);
const bottom = TOP + rowHeight * data.rows.length, whole = data.span * 1.01;
let from = 0, to = whole, left = 0, width = 0, lit = null, draggedFrom = null;

const paint = (job, alpha = 1) =>
  `rgba(${colours.get(job) || [110, 110, 110]},${alpha * (lit === null || lit === job ? 1 : 0.25)})`;
const x = (time) => left + ((time - from) / (to - from)) * width;
const timeAt = (pixel) => from + ((pixel - left) / width) * (to - from);
const y = (row) => TOP + (row + 0.5) * rowHeight;
const shown = (time) => String(Number(time.toFixed(6)));
const short = (name) => (name.length > 28 ? name.slice(0, 14) + "…" + name.slice(-13) : name);

function path(points, stroke, dashes = []) {
  pen.beginPath();
  points.forEach((point) => pen.lineTo(...point));
  pen.strokeStyle = stroke;
  pen.setLineDash(dashes);
  pen.stroke();
  pen.setLineDash([]);
}

function drawFrame() {
  pen.textAlign = "right";
  pen.fillStyle = "#222";
  const every = Math.ceil(13 / rowHeight);
  data.rows.forEach((name, row) => row % every || pen.fillText(short(name), left - 8, y(row)));
  const rough = ((to - from) * 90) / width, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  pen.textAlign = "center";
  for (let k = Math.ceil(from / step); k * step <= to; k++) {
    path([[x(k * step), TOP], [x(k * step), bottom]], "#e6e6e6");
    pen.fillText(shown(k * step), x(k * step), bottom + 18);
  }
}

function drawBar(bar) {
  const begin = Math.max(x(bar.start), left - 4), end = Math.min(x(bar.end), left + width + 4);
  const high = { break: rowHeight, passive: 0.35 * thickness }[bar.style] || thickness;
  const middle = y(bar.row) - (bar.upper ? 0.22 * rowHeight : 0);
  const box = [begin, middle - high / 2, Math.max(end - begin - (end - begin > 4), 1), high];
  pen.fillStyle = bar.style === "break" ? "rgba(199,199,199,.8)"
    : paint(bar.job, { work: 1, setup: 0.15, passive: 0.45 }[bar.style]);
  pen.fillRect(...box);
  if (bar.style === "setup") {
    for (let at = begin; at < end; at += 5) {
      path([[at, box[1] + high], [Math.min(at + 5, end), box[1]]], paint(bar.job));
    }
  }
  if (bar.saved) {
    pen.fillStyle = "rgba(255,255,255,.55)";
    pen.fillRect(box[0], box[1], box[2], high * bar.saved);
  }
  if (bar.framed) {
    pen.lineWidth = 2;
    pen.strokeStyle = "black";
    pen.strokeRect(...box);
    pen.lineWidth = 1;
  }
  if (bar.style === "work" && box[2] > 14 && high > 10) {
    const texts = [`${bar.job} ${bar.detail}`.trim(), short(bar.job)];
    const [red, green, blue] = colours.get(bar.job);
    const isLight = bar.saved || 0.299 * red + 0.587 * green + 0.114 * blue > 140;
    pen.fillStyle = isLight || (lit !== null && lit !== bar.job) ? "black" : "white";
    const fitting = texts.find((text) => pen.measureText(text).width < box[2] - 4);
    if (fitting) pen.fillText(fitting, (begin + end) / 2, middle);
  }
}

function drawMarks() {
  for (const [job, fromRow, start, toRow, end] of data.links) {
    path([[x(start), y(fromRow) + thickness / 2], [x(end), y(toRow) - thickness / 2]], paint(job));
  }
  for (const [row, corners, job, lower, outlined] of data.shapes) {
    const top = lower ? 0.04 : -0.34, levels = [0.42, top, top, 0.42, 0.42];
    const points = levels.map((level, k) => [x(corners[k % 4]), y(row + level)]);
    path(points, paint(job), outlined ? [4, 3] : []);
    pen.fillStyle = paint(job, outlined ? 0 : 0.35);
    pen.fill();
  }
  for (const time of data.rules) path([[x(time), TOP], [x(time), bottom]], "#595959", [5, 4]);
  for (const [dates, sign, height] of [[data.dues, "▲", bottom + 3], [data.deadlines, "■", TOP - 4]]) {
    for (const [job, time] of dates) {
      pen.fillStyle = paint(job);
      pen.fillText(sign, x(time), height);
    }
  }
}

function draw() {
  const ratio = Math.min(2, window.devicePixelRatio || 1), across = canvas.clientWidth;
  canvas.style.height = `${bottom + AXIS}px`;
  [canvas.width, canvas.height] = [across * ratio, (bottom + AXIS) * ratio];
  pen.scale(ratio, ratio);
  pen.font = "12px system-ui, sans-serif";
  pen.textBaseline = "middle";
  left = 14 + data.rows.reduce((most, name) => Math.max(most, pen.measureText(short(name)).width), 0);
  width = Math.max(50, across - left - RIGHT);
  drawFrame();
  pen.beginPath();
  pen.rect(left, 0, width + 4, bottom + 10);
  pen.clip();
  for (const style of ["work", "break", "setup", "passive"]) {
    for (const bar of bars) if (bar.style === style && bar.end >= from && bar.start <= to) drawBar(bar);
  }
  drawMarks();
  part("view").textContent = `${shown(from)} to ${shown(Math.min(to, data.span))}`;
}

function show(first, span) {
  const length = Math.min(whole, Math.max(span, whole * 1e-9));
  from = Math.min(Math.max(0, first), whole - length);
  to = from + length;
  draw();
}

const zoom = (factor, around) => show(around - (around - from) * factor, (to - from) * factor);

function light(job) {
  if (job !== lit) {
    lit = job;
    draw();
  }
}

function hover(event) {
  const row = Math.floor((event.offsetY - TOP) / rowHeight), at = event.offsetX;
  const under = bars.filter((b) => b.row === row && x(b.start) - 2 <= at && at <= x(b.end) + 2);
  const bar = under.find((b) => b.style === "work") || under.pop();
  tip.hidden = !bar || at < left;
  light(tip.hidden || bar.style === "break" ? null : bar.job);
  if (tip.hidden) return;
  const what = { work: "", passive: "waiting", setup: "setup", break: "break" }[bar.style];
  const due = data.dues.find(([job]) => job === bar.job);
  tip.textContent = [
    [bar.job, bar.detail, what].filter(Boolean).join(" · "),
    `${data.rows[row]}: ${shown(bar.start)} to ${shown(bar.end)}`,
    ...(due ? [`due ${due[1]}`] : []),
  ].join("\n");
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 8))}px`;
  tip.style.top = `${Math.min(event.clientY + 16, innerHeight - tip.offsetHeight - 4)}px`;
}

canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(event.deltaY > 0 ? 1.25 : 0.8, timeAt(event.offsetX));
}, { passive: false });
canvas.onpointerdown = (event) => {
  draggedFrom = timeAt(event.offsetX);
  canvas.setPointerCapture(event.pointerId);
};
canvas.onpointerup = canvas.onpointercancel = () => (draggedFrom = null);
canvas.onpointermove = (event) =>
  draggedFrom === null ? hover(event) : show(from + draggedFrom - timeAt(event.offsetX), to - from);
canvas.onpointerleave = () => {
  tip.hidden = true;
  light(null);
};
part("in").onclick = () => zoom(0.5, (from + to) / 2);
part("out").onclick = () => zoom(2, (from + to) / 2);
part("all").onclick = canvas.ondblclick = () => show(0, whole);
// A frame that was hidden can be laid out after this script has run, and with no resize event.
new ResizeObserver(draw).observe(canvas);

document.title = part("title").textContent = data.title;
part("subtitle").textContent = data.subtitle;
for (const job of colours.size <= MOST_IN_LEGEND ? colours.keys() : []) {
  const entry = document.createElement("span"), swatch = document.createElement("i");
  swatch.style.background = paint(job);
  entry.append(swatch, short(job));
  entry.onpointerenter = () => light(job);
  entry.onpointerleave = () => light(null);
  part("legend").append(entry);
}
draw();
