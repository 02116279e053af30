// The plan that is open: its search, its chart and its late orders.
const POLL_MILLISECONDS = 200;
// A stopped job is cancelled at once, and its result follows within a few seconds.
const RESULT_FOLLOWS_MILLISECONDS = 10000;
const VERDICTS = {
  optimal: "It is proved that no better plan exists.",
  feasible: "This is the best plan found. More time may give a better one.",
  infeasible: "No plan can meet all the rules.",
  unknown: "No plan was found in the time. Try a longer search.",
};
// The job that is shown. Each opening makes a new object, so that an earlier one can see that it is over.
let opened = null;

const isUnfinished = (job) => job.state === "queued" || job.state === "running";
const nameOf = (job) => job.name ?? "Unnamed";

function showHeadline(text, mood = "") {
  Object.assign(part("headline"), { textContent: text, className: mood });
}

function showProgress(job) {
  const headlines = { queued: "Waiting for its turn…", running: "Searching for the best plan…" };
  const ending = job.result?.solution ? "The plan is ready" : "There is no plan";
  showHeadline(headlines[job.state] ?? ending);
  const stopped = job.state === "cancelled" ? "It was stopped before it had one." : "";
  part("verdict").textContent = job.error ?? VERDICTS[job.result?.status] ?? stopped;
  const moved = job.result?.moved;
  if (moved) part("verdict").append(` It moves ${counted(moved.length, "operation")} of the running plan.`);
  part("plan-name").textContent = `${nameOf(job)} · ${localTime(job.created)}`;
  fillList("plan-note-list", job.notes.map(forThePage));
  part("plan-notes").hidden = !job.notes.length;
  part("stop").disabled = !isUnfinished(job);
  showFigures(job);
}

// The job as it ends, or null if another has been opened meanwhile.
async function watch(own) {
  const points = [], began = performance.now();
  for (let stoppedAt = null; ; ) {
    const job = await askJson(`v1/jobs/${own.id}`), at = performance.now() - began;
    if (own !== opened) return null;
    showProgress(job);
    points.push({ objective: job.objective, bound: job.bound, at });
    drawGap(points);
    if (job.state !== own.state) listJobs().catch(showError);
    const mayFollow = own.state === "running" || stoppedAt !== null;
    Object.assign(own, { state: job.state, name: job.name });
    if (job.state === "cancelled" && !job.result && mayFollow) stoppedAt ??= at;
    const isAwaited = stoppedAt !== null && !job.result && at < stoppedAt + RESULT_FOLLOWS_MILLISECONDS;
    if (!isUnfinished(job) && !isAwaited) return job;
    await new Promise((wake) => setTimeout(wake, POLL_MILLISECONDS));
  }
}

// Always in a new frame: Chromium never lays out a page that a hidden sandboxed frame went on to load.
function showChart(html) {
  const frame = part("chart").cloneNode();
  Object.assign(frame, { hidden: false, srcdoc: html, style: "" });
  part("chart").replaceWith(frame);
}

// The time of day at the plant, whatever the browser's time zone.
function plantTime(iso) {
  const style = { weekday: "short", day: "numeric", month: "short", timeZone: "UTC" };
  const day = new Date(iso.slice(0, 10)).toLocaleDateString("en-GB", style);
  return `${day} ${iso.slice(11, 16)}`.trim();
}

function lateOrder(order) {
  const when = (field, date) => (order[date] ? plantTime(order[date]) : shown(order[field]));
  const follow = () => part("chart").contentWindow.postMessage({ follow: order.job }, "*");
  const name = element("button", { className: "link", title: "Follow it in the chart", onclick: follow }, order.job);
  const lines = [
    `Due ${when("due", "due_at")}`,
    `Ready ${when("end", "ends_at")}`,
    order.waited_for && `Waited longest for ${order.waited_for}`,
  ];
  return element(
    "li",
    {},
    element("div", {}, name, element("span", {}, `${order.late_text} late`)),
    ...lines.filter(Boolean).map((line) => element("p", { className: "hint" }, line)),
  );
}

function showOrders({ orders, bottleneck }) {
  const late = orders.filter((order) => order.late > 0), all = counted(orders.length, "order");
  if (late.length) showHeadline(`${late.length} of ${all} ${late.length === 1 ? "is" : "are"} late`, "bad");
  else if (orders.some((order) => order.due !== null)) showHeadline("Every order is on time", "good");
  if (bottleneck) {
    const share = Math.round(100 * bottleneck.utilisation);
    part("verdict").append(` The bottleneck is ${bottleneck.machine}, busy ${share}% of its working time.`);
  }
  part("late-list").replaceChildren(...late.map(lateOrder));
  part("late").hidden = !late.length;
}

function closePlan() {
  opened = null;
  for (const id of ["plan", "gap", "downloads", "chart", "late", "plan-notes"]) part(id).hidden = true;
  for (const id of ["plan-name", "headline", "verdict", "status"]) part(id).textContent = "";
  part("stop").disabled = true;
  history.replaceState(null, "", location.pathname);
}

// The address keeps the job, so that a plan can be reloaded or sent to a colleague.
async function openPlan(id) {
  closePlan();
  const own = (opened = { id });
  history.replaceState(null, "", `#${id}`);
  part("error").hidden = true;
  part("plan").hidden = false;
  try {
    const job = await watch(own);
    if (!job?.result?.solution) return;
    const chart = ask(`v1/jobs/${id}/schedule.html`).then((response) => response.text());
    const hasOrders = ["job_shop", "flow_shop"].includes(job.result.kind);
    const [html, orders] = await Promise.all([chart, hasOrders && askJson(`v1/jobs/${id}/orders`)]);
    if (own !== opened) return;
    if (orders) showOrders(orders);
    showChart(html);
    part("gap").hidden = true;
    part("downloads").hidden = false;
    part("plan").scrollIntoView({ block: "start" });
  } catch (error) {
    if (own !== opened) return;
    if (error.status === 404 || !own.state) closePlan();
    throw error;
  }
}

async function makePlan() {
  await choosing;
  const body = problemForm();
  body.append("time_limit", Number(part("limit").value));
  addPast(body);
  closePlan();
  await openPlan((await askJson("v1/jobs", { method: "POST", body })).id);
}

function setUpPlan() {
  part("form").onsubmit = guarded(async (event) => {
    event.preventDefault();
    part("solve").disabled = true;
    await makePlan().finally(() => (part("solve").disabled = false));
  });
  part("stop").onclick = guarded(() => ask(`v1/jobs/${opened.id}`, { method: "DELETE" }));
  for (const button of part("downloads").children) {
    const { format } = button.dataset, name = () => `${nameOf(opened)} plan.${format}`;
    button.onclick = guarded(() => download(`v1/jobs/${opened.id}/schedule.${format}`, name()));
  }
  addEventListener("message", ({ source, data }) => {
    const isHeight = source === part("chart").contentWindow && Number.isFinite(data.chartHeight);
    if (isHeight) part("chart").style.height = `${Math.min(data.chartHeight + 4, 3000)}px`;
  });
}
