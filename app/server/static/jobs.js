// The list of earlier jobs, and the start of the page.
const JOBS_AT_A_TIME = 10, REFRESH_MILLISECONDS = 2000;
const OUTCOMES = {
  queued: "Waiting", running: "Searching", failed: "Failed", cancelled: "Stopped",
  optimal: "Best possible plan", feasible: "Best plan found", infeasible: "No plan exists", unknown: "No plan found",
};
let jobsWanted = JOBS_AT_A_TIME, listings = 0, toBeErased = null, refresh = null;

const localTime = (iso) => new Date(iso).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

async function erase(id) {
  if (opened?.id === id) closePlan();
  await ask(`v1/jobs/${id}/data`, { method: "DELETE" }).finally(listJobs);
}

// Erasing cannot be undone, so the row asks first.
function jobActions(job) {
  const button = (label, onclick, className = "") => element("button", { onclick, className }, label);
  const turnTo = (id) => ({ target }) => {
    toBeErased = id;
    const cell = target.parentElement;
    cell.replaceChildren(...jobActions(job));
    cell.lastChild.focus();
  };
  return toBeErased === job.id
    ? [button("Erase for good", guarded(() => erase(job.id)), "danger"), button("Keep", turnTo(null))]
    : [button("Open", guarded(() => openPlan(job.id))), button("Erase", turnTo(job.id))];
}

function jobRow(job) {
  const outcome = OUTCOMES[job.state === "done" ? job.status : job.state] ?? "Done";
  const texts = [nameOf(job), localTime(job.created), outcome, job.expires && localTime(job.expires)];
  const cells = [...texts.map((text) => element("td", {}, text)), element("td", {}, ...jobActions(job))];
  return element("tr", { className: job.id === opened?.id ? "open" : "" }, ...cells);
}

async function listJobs() {
  const turn = ++listings, jobs = [];
  let next = null;
  do {
    const page = await askJson(`v1/jobs?limit=${JOBS_AT_A_TIME}${next ? `&cursor=${next}` : ""}`);
    jobs.push(...page.jobs);
    next = page.next;
  } while (next && jobs.length < jobsWanted);
  if (turn !== listings) return;
  part("jobs").replaceChildren(...jobs.map(jobRow));
  part("earlier").hidden = !jobs.length;
  part("more").hidden = !next;
  clearTimeout(refresh);
  // The open job renews the list by itself.
  if (jobs.some((job) => isUnfinished(job) && job.id !== opened?.id)) {
    refresh = setTimeout(guarded(listJobs), REFRESH_MILLISECONDS);
  }
}

async function showStoredJobs() {
  const [, id] = /^#([0-9a-f]{32})$/.exec(location.hash) ?? [];
  part("error").hidden = true;
  await listJobs();
  if (id && id !== opened?.id) await openPlan(id);
}

setUpInput();
setUpPlan();
part("more").onclick = guarded(() => {
  jobsWanted += JOBS_AT_A_TIME;
  return listJobs();
});
part("token").onchange = window.onhashchange = guarded(showStoredJobs);
showStoredJobs().catch(showError);
