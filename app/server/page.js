"use strict";
const part = (id) => document.getElementById(id);
const { examples, kinds } = JSON.parse(part("data").textContent);
const POLL_MILLISECONDS = 200;
const shown = (value) => String(Number(value.toFixed(6)));
let job = null;

function say(id, text) {
  part(id).textContent = text;
  part(id).hidden = !text;
}

async function ask(path, options = {}) {
  const token = part("token").value.trim();
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const response = await fetch(path, { ...options, headers });
  if (response.status === 401) {
    part("token-field").hidden = false;
    throw new Error("This server needs its token.");
  }
  if (!response.ok) throw new Error((await response.json()).detail);
  return response;
}

async function chosenProblem() {
  const [file] = part("file").files;
  if (!file) return examples[part("example").value];
  const query = new URLSearchParams({ name: file.name, kind: part("kind").value });
  // The options are typed as the reader's messages give them.
  const options = /--(column|layout)[ =]+(?:"([^"]*)"|'([^']*)'|(\S+))/g;
  const typed = part("options").value;
  if (typed.replace(options, "").trim()) {
    throw new Error('Expected options such as --column "Stk=quantity" or --layout job_rows.');
  }
  for (const [, name, ...values] of typed.matchAll(options)) query.append(name, values.join(""));
  const answer = await (await ask(`v1/convert?${query}`, { method: "POST", body: file })).json();
  say("notes", [answer.reading, ...answer.notes].filter(Boolean).join("\n"));
  return answer.problem;
}

function drawGap(points) {
  const canvas = part("gap"), pen = canvas.getContext("2d"), width = canvas.width - 130;
  const values = points.flatMap((p) => [p.objective, p.bound]).filter((value) => value !== null);
  const low = Math.min(...values), high = Math.max(...values), last = points.at(-1);
  canvas.hidden = !(high > low) || points.length < 2;
  pen.clearRect(0, 0, canvas.width, canvas.height);
  pen.font = "13px system-ui, sans-serif";
  pen.lineWidth = 2;
  for (const [name, label, colour, lift] of [["objective", "best", "#1f66a8", -4], ["bound", "bound", "#777", 13]]) {
    const y = (point) => 16 + ((high - point[name]) / (high - low)) * (canvas.height - 34);
    pen.beginPath();
    for (const point of points.filter((p) => p[name] !== null)) {
      pen.lineTo((point.at / last.at) * width, y(point));
    }
    pen.strokeStyle = pen.fillStyle = colour;
    pen.stroke();
    if (last[name] !== null) pen.fillText(`${label} ${shown(last[name])}`, width + 6, y(last) + lift);
  }
}

function details({ levels, terms, solution }) {
  const later = (levels ?? []).slice(1).filter((level) => level.objective !== null);
  const proof = ({ objective, bound }) => (bound === null || bound === objective ? "" : ` (bound ${shown(bound)})`);
  return [
    ...later.map((level) => `then ${shown(level.objective)}${proof(level)}`),
    Object.entries(terms ?? {}).map(([name, value]) => `${name.replaceAll("_", " ")} ${shown(value)}`).join(", "),
    solution?.left_out?.length && `left out: ${solution.left_out.join(", ")}`,
  ];
}

// The chart has a row for each unit of a machine, and at least one for each resource.
function chartRows({ operations }) {
  const rows = operations.flatMap(({ machine, unit, resources }) => [`${machine}/${unit}`, ...Object.keys(resources ?? {})]);
  return new Set(rows).size;
}

function showState() {
  const { state, objective, bound, gap, result } = job;
  const figures = [
    result ? result.status : state,
    objective !== null && `best ${shown(objective)}`,
    bound !== null && `bound ${shown(bound)}`,
    gap !== null && `gap ${(100 * gap).toFixed(2)}%`,
    ...(result ? details(result) : []),
    state === "cancelled" ? "stopped" : result && result.message,
  ];
  part("status").textContent = figures.filter(Boolean).join(" · ");
}

async function watch() {
  const points = [], began = performance.now();
  // A stopped job is cancelled at once, and its result follows within a few seconds.
  for (let patience = 50; ; patience -= job.state === "cancelled") {
    points.push({ ...job, at: performance.now() - began });
    showState();
    drawGap(points);
    if (job.result || job.error || !patience) return;
    await new Promise((wake) => setTimeout(wake, POLL_MILLISECONDS));
    job = await (await ask(`v1/jobs/${job.id}`)).json();
  }
}

async function solve() {
  for (const id of ["error", "notes", "gap", "downloads", "chart"]) part(id).hidden = true;
  part("status").textContent = "";
  const body = JSON.stringify({ problem: await chosenProblem(), time_limit: Number(part("limit").value) });
  job = await (await ask("v1/jobs", { method: "POST", body })).json();
  part("stop").disabled = false;
  await watch();
  if (job.state === "failed") throw new Error(job.error);
  if (job.result && job.result.solution) {
    const rows = chartRows(job.result.solution);
    showChart(await (await ask(`v1/jobs/${job.id}/schedule.html`)).text(), rows);
    part("downloads").hidden = false;
  }
}

// Always in a new frame: Chromium never lays out a page that a hidden sandboxed frame went on to load.
function showChart(html, rows) {
  const frame = part("chart").cloneNode();
  frame.style.height = `${Math.min(740, 260 + 44 * rows)}px`;
  frame.hidden = false;
  frame.srcdoc = html;
  part("chart").replaceWith(frame);
}

async function download(format) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(await (await ask(`v1/jobs/${job.id}/schedule.${format}`)).blob());
  link.download = `schedule.${format}`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

const failed = (error) => say("error", error.message);
part("form").onsubmit = async (event) => {
  event.preventDefault();
  part("solve").disabled = true;
  await solve().catch(failed);
  [part("solve").disabled, part("stop").disabled] = [false, true];
};
part("stop").onclick = () => ask(`v1/jobs/${job.id}`, { method: "DELETE" }).catch(failed);
part("example").onchange = () => (part("file").value = "");
for (const button of part("downloads").querySelectorAll("button")) {
  button.onclick = () => download(button.dataset.format).catch(failed);
}
examples.forEach(({ name, kind }, k) => part("example").add(new Option(`${name} (${kind})`, k)));
kinds.forEach((kind) => part("kind").add(new Option(kind)));
