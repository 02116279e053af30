// Painting the chart on its canvas.
const canvas = part("chart"), pen = canvas.getContext("2d");
const TOP = 10, AXIS = data.clock ? 44 : 30, RIGHT = 14, TIME_OFF = "#ebebeb";
let rows, places, profiles, rowHeight, profileHeight, thickness, bottom, profilesTop, profilesBottom;

function layOut() {
  rows = rowsShown();
  places = new Map(rows.map((row, place) => [row, place]));
  profiles = chosen.jobs === null && chosen.machine === null ? allProfiles : [];
  // A canvas cannot be higher than about 16,000 pixels.
  rowHeight = Math.min(44, Math.max(14, 520 / rows.length), 8000 / rows.length);
  profileHeight = Math.min(56, 4000 / profiles.length);
  thickness = rowHeight * (data.links.length ? 0.56 : data.shapes.length ? 0.42 : 0.76);
  bottom = TOP + rowHeight * rows.length;
  profilesTop = bottom + AXIS;
  profilesBottom = profilesTop + profileHeight * profiles.length;
}

const paint = (job, alpha = 1) => `rgba(${colours.get(job) || [110, 110, 110]},${alpha * (isFaint(job) ? 0.18 : 1)})`;
const y = (row) => TOP + (places.get(row) + 0.5) * rowHeight;
const isDrawn = ({ row, job, style }) => places.has(row) && (style === "break" || isShown(job));
const clipped = (time) => Math.min(Math.max(x(time), left - 4), left + width + 4);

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
  pen.textAlign = data.clock ? "left" : "center";
  for (const [time, lines] of axisLabels()) {
    path([[x(time), top], [x(time), foot + 4]], "#dcdcdc");
    const fits = lines.every((line) => x(time) + pen.measureText(line).width <= canvas.clientWidth);
    if (fits || !data.clock) lines.forEach((line, k) => pen.fillText(line, x(time), foot + 18 + 14 * k));
  }
  pen.textAlign = "center";
}

function drawTimeOff(spans, top, high) {
  pen.fillStyle = TIME_OFF;
  for (const span of spans) {
    const [begin, end] = span.map((time) => Math.min(Math.max(x(time), left), left + width));
    pen.fillRect(begin, top, end - begin, high);
  }
}

// Work is drawn in its stretches, which a line joins across the time off between them.
function drawBar(bar) {
  const high = bar.style === "passive" ? 0.35 * thickness : thickness;
  const middle = y(bar.row) - (bar.upper ? 0.22 * rowHeight : 0), top = middle - high / 2;
  const pieces = bar.stretches.map((stretch) => stretch.map(clipped));
  const fill = paint(bar.job, { work: 1, setup: 0.15, passive: 0.45 }[bar.style]);
  pieces.slice(1).forEach(([begin], k) => path([[pieces[k][1], middle], [begin, middle]], fill));
  for (const [begin, end] of pieces) {
    const box = [begin, top, Math.max(end - begin - (end - begin > 4), 1), high];
    pen.fillStyle = fill;
    pen.fillRect(...box);
    for (let at = begin; bar.style === "setup" && at < end; at += 5) {
      path([[at, top + high], [Math.min(at + 5, end), top]], paint(bar.job));
    }
    if (bar.saved) {
      pen.fillStyle = "rgba(255,255,255,.55)";
      pen.fillRect(begin, top, box[2], high * bar.saved);
    }
    if (bar.framed || (bar.job === chosen.followed && bar.style === "work")) {
      pen.lineWidth = bar.framed && box[2] > 14 ? 2 : 1;
      pen.strokeStyle = isFaint(bar.job) ? "#bbb" : "black";
      pen.strokeRect(...box);
      pen.lineWidth = 1;
    }
  }
  const [first, last] = pieces.reduce((a, b) => (b[1] - b[0] > a[1] - a[0] ? b : a));
  if (bar.style === "work" && last - first > 14 && high > 10) drawLabel(bar, first, last, middle);
}

function drawLabel(bar, first, last, middle) {
  const texts = data.detailOnly && bar.detail ? [short(bar.detail)]
    : [`${bar.job} ${bar.detail}`.trim(), short(bar.job)];
  const [red, green, blue] = colours.get(bar.job);
  const isLight = bar.saved || 0.299 * red + 0.587 * green + 0.114 * blue > 140;
  pen.fillStyle = isFaint(bar.job) ? "#777" : isLight ? "black" : "white";
  const fitting = texts.find((text) => pen.measureText(text).width < last - first - 5);
  if (fitting) pen.fillText(fitting, (first + last) / 2, middle);
}

function drawProfile({ limit, steps, isStock, breaks }, row) {
  const floor = profilesTop + (row + 0.95) * profileHeight, room = 0.7 * profileHeight;
  const within = (time) => Math.min(Math.max(x(time), left), left + width);
  const stretches = steps.map(([time, amount], k) =>
    [within(time), within(steps[k + 1]?.[0] ?? timeOf(wholeLength())), amount, (room * amount) / (limit || 1)]);
  drawTimeOff(breaks, floor - room, room);
  pen.fillStyle = isStock ? "#e3cfa4" : "#a9c4de";
  pen.beginPath();
  for (const [begin, end, , high] of stretches) pen.rect(begin, floor - high, end - begin, high);
  pen.fill();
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
  for (const row of data.dividers.filter((row) => places.get(row))) {
    path([[left, y(row) - rowHeight / 2], [left + width, y(row) - rowHeight / 2]], "#bfbfbf");
  }
  for (const [job, fromRow, start, toRow, end] of data.links) {
    if (!isDrawn({ row: fromRow, job }) || !places.has(toRow)) continue;
    path([[x(start), y(fromRow) + thickness / 2], [x(end), y(toRow) - thickness / 2]], paint(job));
  }
  for (const [row, corners, job, lower, outlined] of data.shapes.filter(([row, , job]) => isDrawn({ row, job }))) {
    const top = lower ? 0.04 : -0.34, levels = [0.42, top, top, 0.42, 0.42];
    const points = levels.map((level, k) => [x(corners[k % 4]), y(row) + level * rowHeight]);
    path(points, paint(job), outlined ? [4, 3] : []);
    pen.fillStyle = paint(job, outlined ? 0 : 0.35);
    pen.fill();
  }
  for (const { row, start, job } of work.filter((bar) => bar.start === bar.end && isDrawn(bar))) {
    path([[0, -6], [4, 0], [0, 6], [-4, 0], [0, -6]].map(([dx, dy]) => [x(start) + dx, y(row) + dy]), "black");
    pen.fillStyle = paint(job);
    pen.fill();
  }
  for (const time of data.rules) path([[x(time), TOP], [x(time), bottom]], "#595959", [5, 4]);
  for (const [dates, sign, level] of [[data.dues, "▲", bottom + 3], [data.deadlines, "■", TOP - 4]]) {
    for (const [job, time] of dates.filter(([job]) => isShown(job))) {
      pen.fillStyle = paint(job);
      pen.fillText(sign, x(time), level);
    }
  }
}

// Lines from each operation of a job to the next, and one at its due date.
function drawRoute(job) {
  routeOf(job).filter(isDrawn).forEach((bar, k, route) => {
    if (k) path([[x(route[k - 1].end), y(route[k - 1].row)], [x(bar.start), y(bar.row)]], "#222");
  });
  if (dues.has(job)) path([[x(dues.get(job)), TOP], [x(dues.get(job)), bottom]], "#b03a2e", [2, 2]);
}

function draw() {
  const height = profilesBottom + (profiles.length ? AXIS : 0), names = rows.map((row) => data.rows[row]);
  const ratio = Math.min(2, window.devicePixelRatio || 1, 16100 / height), across = canvas.clientWidth;
  canvas.style.height = `${height}px`;
  [canvas.width, canvas.height] = [across * ratio, height * ratio];
  pen.scale(ratio, ratio);
  pen.font = "12px system-ui, sans-serif";
  pen.textBaseline = "middle";
  const widest = (texts) => texts.reduce((most, text) => Math.max(most, pen.measureText(short(text)).width), 0);
  const resources = profiles.map(({ name }) => name);
  left = 14 + widest([...names, ...resources]);
  width = Math.max(50, across - left - RIGHT - widest(profiles.map(({ caption }) => caption)));
  const [first, last] = [from, to].map(timeOf);
  const inView = bars.filter((bar) => bar.end >= first && bar.start <= last && isDrawn(bar));
  for (const bar of inView) if (bar.style === "break") drawTimeOff(bar.stretches, y(bar.row) - rowHeight / 2, rowHeight + 0.5);
  drawFrame(names, TOP, rowHeight);
  if (profiles.length) drawFrame(resources, profilesTop, profileHeight);
  profiles.forEach(drawProfile);
  drawCaptions();
  pen.beginPath();
  pen.rect(left, 0, width + 4, bottom + 10);
  pen.clip();
  for (const bar of inView) if (bar.style !== "break") drawBar(bar);
  drawMarks();
  if (chosen.followed !== null) drawRoute(chosen.followed);
  part("view").textContent = `${shown(first)} to ${shown(Math.min(last, data.span))}`;
}
