// What the pointer and the controls do.
const tip = part("tip"), MOST_IN_LEGEND = 120, MOST_PIXELS_IN_CLICK = 4;
let drag = null;

function show(first, span) {
  setView(first, span);
  draw();
}

const zoom = (factor, around) => show(around - (around - from) * factor, (to - from) * factor);

function choose(choices) {
  if (Object.entries(choices).every(([name, value]) => chosen[name] === value)) return;
  Object.assign(chosen, choices);
  layOut();
  draw();
}

function barAt(across, down) {
  if (across < left || across > left + width + 2) return undefined;
  const row = rows[Math.floor((down - TOP) / rowHeight)];
  const under = bars.filter((b) => b.row === row && isDrawn(b) && x(b.start) - 2 <= across && across <= x(b.end) + 2);
  const own = under.filter((b) => b.style === "work");
  // The margin makes a narrow bar easy to hit, but must not take the pointer from a neighbour.
  const exact = own.find((b) => b.start === b.end) || own.find((b) => x(b.start) <= across && across <= x(b.end));
  return exact || own[0] || under.findLast((b) => b.style !== "break") || under.pop();
}

// A planner's "due on Friday" is Saturday 00:00, which would read as a day later.
function dueText(job) {
  if (!dues.has(job)) return [];
  const due = dues.get(job), isMidnight = shown(due).endsWith(" 00:00");
  const when = isMidnight ? `by the end of ${shown(due - 60 / secondsPerUnit).slice(0, -6)}` : shown(due);
  return [`due ${when}${lateJobs.has(job) ? ", late" : ""}`];
}

function barText(bar) {
  const what = { work: "", passive: "waiting", setup: "setup", break: "time off" }[bar.style];
  return [
    [bar.job, bar.detail, what].filter(Boolean).join(" · "),
    `${data.rows[bar.row]}: ${shown(bar.start)} to ${shown(bar.end)}`,
    ...dueText(bar.job),
    ...bar.notes,
  ];
}

function profileText({ name, limit, steps, isStock, breaks }, time) {
  const k = steps.findLastIndex(([begins]) => begins <= time), [begins, amount] = steps[k];
  const rest = breaks.find(([first, last]) => first <= time && time < last);
  return [
    `${name}: ${amount} of ${limit} ${isStock ? "used up" : "in use"}`,
    k + 1 < steps.length ? `${shown(begins)} to ${shown(steps[k + 1][0])}` : `from ${shown(begins)}`,
    ...(rest ? [`time off: ${shown(rest[0])} to ${shown(rest[1])}`] : []),
  ];
}

function hover(event) {
  const { offsetX: across, offsetY: down } = event, bar = barAt(across, down);
  const profile = left <= across && across <= left + width && profiles[Math.floor((down - profilesTop) / profileHeight)];
  choose({ hovered: bar && bar.style !== "break" ? bar.job : null });
  tip.hidden = !bar && !profile;
  if (tip.hidden) return;
  tip.textContent = (bar ? barText(bar) : profileText(profile, timeOf(positionAt(across)))).join("\n");
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 8))}px`;
  tip.style.top = `${Math.max(0, Math.min(event.clientY + 16, innerHeight - tip.offsetHeight - 4))}px`;
}

// Following the same job again, or none, ends it.
function follow(job) {
  choose({ followed: job === chosen.followed ? null : job });
  const section = part("followed"), table = section.querySelector("tbody");
  section.hidden = chosen.followed === null;
  table.replaceChildren();
  if (section.hidden) return;
  section.querySelector("h2").textContent = [job, ...dueText(job)].join(" · ");
  routeOf(job).forEach((bar, k) => {
    const line = table.insertRow();
    for (const text of [bar.detail || k + 1, data.rows[bar.row], shown(bar.start), shown(bar.end)]) {
      line.insertCell().textContent = text;
    }
  });
}

function setUpPointer() {
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(event.deltaY > 0 ? 1.25 : 0.8, positionAt(event.offsetX));
  }, { passive: false });
  canvas.onpointerdown = (event) => {
    drag = { pixel: event.offsetX, position: positionAt(event.offsetX), hasMoved: false };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    if (drag === null) return hover(event);
    drag.hasMoved ||= Math.abs(event.offsetX - drag.pixel) > MOST_PIXELS_IN_CLICK;
    if (drag.hasMoved) show(from + drag.position - positionAt(event.offsetX), to - from);
  };
  canvas.onpointerup = (event) => {
    if (drag && !drag.hasMoved) follow(barAt(event.offsetX, event.offsetY)?.job || null);
    drag = null;
  };
  canvas.onpointercancel = () => (drag = null);
  canvas.onpointerleave = () => {
    tip.hidden = true;
    choose({ hovered: null });
  };
  document.onkeydown = (event) => void (event.key === "Escape" && follow(null));
}

function setUpControls() {
  part("in").onclick = () => zoom(0.5, (from + to) / 2);
  part("out").onclick = () => zoom(2, (from + to) / 2);
  part("all").onclick = canvas.ondblclick = () => show(0, Infinity);

  for (const job of colours.keys()) part("jobs").append(new Option(lateJobs.has(job) ? `${job} (late)` : job, job));
  part("find").oninput = () => choose({ jobs: jobsMatching(part("find").value) });
  const machines = [...new Set(data.machines)].filter((machine) => machine !== null);
  for (const machine of machines) part("machine").append(new Option(machine));
  part("machine").onchange = () => choose({ machine: machines[part("machine").selectedIndex - 1] ?? null });

  part("lateCount").textContent = lateJobs.size;
  part("late").parentNode.hidden = !lateJobs.size;
  part("late").onchange = () => choose({ marksLate: part("late").checked });
  part("fold").parentNode.hidden = data.folds.length === 1;
  part("fold").checked = data.isFolded;
  part("fold").onchange = () => {
    setFolded(part("fold").checked);
    draw();
  };
}

function setUpLegend() {
  for (const job of colours.size <= MOST_IN_LEGEND ? colours.keys() : []) {
    const entry = document.createElement("span"), swatch = document.createElement("i");
    swatch.style.background = paint(job);
    entry.append(swatch, short(job));
    entry.onpointerenter = () => choose({ hovered: job });
    entry.onpointerleave = () => choose({ hovered: null });
    entry.onclick = () => follow(job);
    part("legend").append(entry);
  }
}

// The service's page has the chart in a frame, fits that to it, and lists jobs to follow.
function setUpFrame() {
  const whole = document.documentElement;
  new ResizeObserver(() => parent.postMessage({ chartHeight: whole.offsetHeight }, "*")).observe(whole);
  addEventListener("message", ({ source, data: asked }) => {
    if (source === parent && colours.has(asked?.follow)) follow(asked.follow);
  });
}

document.title = part("title").textContent = data.title;
part("subtitle").textContent = data.subtitle;
setUpPointer();
setUpControls();
setUpLegend();
if (parent !== window) setUpFrame();
setFolded(data.isFolded);
layOut();
show(0, Infinity);
// A frame that was hidden can be laid out after this script has run, and with no resize event.
new ResizeObserver(draw).observe(canvas);
