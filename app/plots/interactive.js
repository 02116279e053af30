"use strict";
const part = (id) => document.getElementById(id);
const data = JSON.parse(part("data").textContent);
const canvas = part("chart"), pen = canvas.getContext("2d"), tip = part("tip");
const colours = new Map(data.colours);
const bars = data.bars.map(([row, start, end, job, detail, style, saved, framed, upper, notes]) =>
  ({ row, start, end, job, detail, style, saved, framed, upper, notes }));
const isStop = (bar) => bar.style === "break" || bar.style === "pause";
const instants = bars.filter((bar) => bar.style === "work" && bar.start === bar.end);
const profiles = data.profiles.map(([name, limit, steps, isStock, breaks]) =>
  ({ name, limit, steps, isStock, breaks, caption: `${isStock ? "stock" : "capacity"} ${limit}` }));
const stops = data.rows.map(() => []);
for (const bar of bars.filter(isStop).sort((a, b) => a.start - b.start)) stops[bar.row].push(bar);
const TOP = 10, AXIS = 30, RIGHT = 14, MOST_IN_LEGEND = 120, GREY = "rgba(199,199,199,.8)";
// A canvas cannot be higher than about 16,000 pixels.
const rowHeight = Math.min(44, Math.max(14, 520 / data.rows.length), 8000 / data.rows.length);
const profileHeight = Math.min(56, 4000 / profiles.length);
const thickness = rowHeight * (data.links.length ? 0.56 : data.shapes.length ? 0.42 : 0.76);
const bottom = TOP + rowHeight * data.rows.length, whole = data.span * 1.01;
const profilesTop = bottom + AXIS, profilesBottom = profilesTop + profileHeight * profiles.length;
const height = profilesBottom + (profiles.length ? AXIS : 0);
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

// Neighbours of one name are labelled once.
function drawFrame(names, top, each) {
  const foot = top + each * names.length, every = Math.ceil(13 / each);
  let labelled = -every;
  pen.textAlign = "right";
  pen.fillStyle = "#222";
  names.forEach((name, row) => {
    if (row < labelled + every || name === names[labelled]) return;
    pen.fillText(short(name), left - 8, top + (row + 0.5) * each);
    labelled = row;
  });
  const rough = ((to - from) * 90) / width, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  pen.textAlign = "center";
  for (let k = Math.ceil(from / step); k * step <= to; k++) {
    path([[x(k * step), top], [x(k * step), foot]], "#e6e6e6");
    pen.fillText(shown(k * step), x(k * step), foot + 18);
  }
}

function drawBar(bar) {
  const begin = Math.max(x(bar.start), left - 4), end = Math.min(x(bar.end), left + width + 4);
  const high = { break: rowHeight, passive: 0.35 * thickness }[bar.style] || thickness;
  const middle = y(bar.row) - (bar.upper ? 0.22 * rowHeight : 0);
  const box = [begin, middle - high / 2, Math.max(end - begin - (end - begin > 4), 1), high];
  pen.fillStyle = isStop(bar) ? GREY : paint(bar.job, { work: 1, setup: 0.15, passive: 0.45 }[bar.style]);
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
    const texts = data.detailOnly && bar.detail ? [short(bar.detail)]
      : [`${bar.job} ${bar.detail}`.trim(), short(bar.job)];
    const [red, green, blue] = colours.get(bar.job);
    const isLight = bar.saved || 0.299 * red + 0.587 * green + 0.114 * blue > 140;
    pen.fillStyle = isLight || (lit !== null && lit !== bar.job) ? "black" : "white";
    const [first, last] = longestUnpaused(bar, begin, end);
    const fitting = texts.find((text) => pen.measureText(text).width < last - first - 5);
    if (fitting) pen.fillText(fitting, (first + last) / 2, middle);
  }
}

// The widest part of a bar, between two pixels, that no break or pause covers.
function longestUnpaused(bar, begin, end) {
  let longest = [begin, begin], first = begin;
  const covers = stops[bar.row].filter((stop) => stop.start < bar.end && stop.end > bar.start);
  for (const [last, next] of [...covers.map((stop) => [x(stop.start), x(stop.end)]), [end, end]]) {
    if (Math.min(last, end) - first > longest[1] - longest[0]) longest = [first, Math.min(last, end)];
    first = Math.max(first, next);
  }
  return longest;
}

function drawProfile({ limit, steps, isStock, breaks }, row) {
  const floor = profilesTop + (row + 0.95) * profileHeight, room = 0.7 * profileHeight;
  const within = (time) => Math.min(Math.max(x(time), left), left + width);
  const stretches = steps.map(([time, amount], k) =>
    [within(time), within(steps[k + 1]?.[0] ?? whole), amount, (room * amount) / (limit || 1)]);
  pen.fillStyle = isStock ? "#e3cfa4" : "#a9c4de";
  pen.beginPath();
  for (const [begin, end, , high] of stretches) pen.rect(begin, floor - high, end - begin, high);
  pen.fill();
  pen.fillStyle = GREY;
  for (const [begin, end] of breaks) pen.fillRect(within(begin), floor - room, within(end) - within(begin), room);
  path([[left, floor], [left + width, floor]], "#bfbfbf");
  const ceiling = limit ? floor - room : floor;
  path([[left, ceiling], [left + width, ceiling]], "#b03a2e", [4, 3]);
  pen.fillStyle = "#222";
  for (const [begin, end, amount, high] of room > 24 ? stretches : []) {
    if (amount && pen.measureText(amount).width < end - begin - 2) {
      pen.fillText(amount, (begin + end) / 2, floor - high + (high > room / 2 ? 8 : -7));
    }
  }
}

function drawCaptions() {
  pen.textAlign = "left";
  pen.fillStyle = "#b03a2e";
  for (const [row, { caption, limit }] of profileHeight < 13 ? [] : profiles.entries()) {
    pen.fillText(caption, left + width + 6, profilesTop + (row + (limit ? 0.25 : 0.95)) * profileHeight);
  }
  pen.textAlign = "center";
}

function drawMarks() {
  for (const row of data.dividers) path([[left, y(row - 0.5)], [left + width, y(row - 0.5)]], "#bfbfbf");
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
  for (const { row, start, job } of instants) {
    path([[0, -6], [4, 0], [0, 6], [-4, 0], [0, -6]].map(([dx, dy]) => [x(start) + dx, y(row) + dy]), "black");
    pen.fillStyle = paint(job);
    pen.fill();
  }
  for (const time of data.rules) path([[x(time), TOP], [x(time), bottom]], "#595959", [5, 4]);
  for (const [dates, sign, level] of [[data.dues, "▲", bottom + 3], [data.deadlines, "■", TOP - 4]]) {
    for (const [job, time] of dates) {
      pen.fillStyle = paint(job);
      pen.fillText(sign, x(time), level);
    }
  }
}

function draw() {
  const ratio = Math.min(2, window.devicePixelRatio || 1, 16100 / height), across = canvas.clientWidth;
  canvas.style.height = `${height}px`;
  [canvas.width, canvas.height] = [across * ratio, height * ratio];
  pen.scale(ratio, ratio);
  pen.font = "12px system-ui, sans-serif";
  pen.textBaseline = "middle";
  const widest = (texts) => texts.reduce((most, text) => Math.max(most, pen.measureText(short(text)).width), 0);
  const resources = profiles.map(({ name }) => name);
  left = 14 + widest([...data.rows, ...resources]);
  width = Math.max(50, across - left - RIGHT - widest(profiles.map(({ caption }) => caption)));
  drawFrame(data.rows, TOP, rowHeight);
  if (profiles.length) drawFrame(resources, profilesTop, profileHeight);
  profiles.forEach(drawProfile);
  drawCaptions();
  pen.beginPath();
  pen.rect(left, 0, width + 4, bottom + 10);
  pen.clip();
  for (const style of ["work", "break", "pause", "setup", "passive"]) {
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

function barAt(across, down) {
  const row = Math.floor((down - TOP) / rowHeight);
  const under = bars.filter((b) => b.row === row && x(b.start) - 2 <= across && across <= x(b.end) + 2);
  const work = under.filter((b) => b.style === "work");
  return work.find((b) => b.start === b.end) || work[0] || under.findLast((b) => !isStop(b)) || under.pop();
}

function barText(bar) {
  const what = { work: "", passive: "waiting", setup: "setup", break: "break", pause: "pause" }[bar.style];
  const due = data.dues.find(([job]) => job === bar.job);
  return [
    [bar.job, bar.detail, what].filter(Boolean).join(" · "),
    `${data.rows[bar.row]}: ${shown(bar.start)} to ${shown(bar.end)}`,
    ...(due ? [`due ${due[1]}`] : []),
    ...bar.notes,
  ];
}

function profileText({ name, limit, steps, isStock, breaks }, time) {
  const k = steps.findLastIndex(([begins]) => begins <= time), [begins, amount] = steps[k];
  const rest = breaks.find(([first, last]) => first <= time && time < last);
  return [
    `${name}: ${amount} of ${limit} ${isStock ? "used up" : "in use"}`,
    k + 1 < steps.length ? `${shown(begins)} to ${shown(steps[k + 1][0])}` : `from ${shown(begins)}`,
    ...(rest ? [`break: ${shown(rest[0])} to ${shown(rest[1])}`] : []),
  ];
}

function hover(event) {
  const { offsetX: across, offsetY: down } = event, isInside = left <= across && across <= left + width + 2;
  const bar = isInside && barAt(across, down);
  const profile = isInside && profiles[Math.floor((down - profilesTop) / profileHeight)];
  light(bar && bar.style !== "break" ? bar.job : null);
  tip.hidden = !bar && !profile;
  if (tip.hidden) return;
  tip.textContent = (bar ? barText(bar) : profileText(profile, timeAt(across))).join("\n");
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 8))}px`;
  tip.style.top = `${Math.max(0, Math.min(event.clientY + 16, innerHeight - tip.offsetHeight - 4))}px`;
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
