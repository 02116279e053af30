"use strict";
// The chart's data, and what the user has chosen to see of it.
const part = (id) => document.getElementById(id);
const data = JSON.parse(part("data").textContent);
const colours = new Map(data.colours), dues = new Map(data.dues);
const bars = data.bars.map(([row, start, end, job, detail, style, saved, framed, upper, notes, stretches]) =>
  ({ row, start, end, job, detail, style, saved, framed, upper, notes, stretches: stretches ?? [[start, end]] }));
const work = bars.filter((bar) => bar.style === "work");
const allProfiles = data.profiles.map(([name, limit, steps, isStock, breaks]) =>
  ({ name, limit, steps, isStock, breaks, caption: `${isStock ? "stock" : "capacity"} ${limit}` }));
const lateJobs = new Set(work.filter((bar) => bar.framed).map((bar) => bar.job));
const short = (name) => (name.length > 28 ? name.slice(0, 14) + "…" + name.slice(-13) : name);

// `jobs` is null while no filter is set. A job that is hovered over or followed stands out.
const chosen = { jobs: null, machine: null, marksLate: false, hovered: null, followed: null };
const isShown = (job) => chosen.jobs === null || chosen.jobs.has(job);

function isFaint(job) {
  const lit = chosen.followed ?? chosen.hovered;
  if (lit !== null) return job !== lit && job !== chosen.hovered;
  return chosen.marksLate && !lateJobs.has(job);
}

// The job of exactly that name, or else all whose name or hover text contains the words.
function jobsMatching(text) {
  if (colours.has(text)) return new Set([text]);
  const words = text.trim().toLowerCase();
  const matches = (bar) => [bar.job, ...bar.notes].some((own) => own.toLowerCase().includes(words));
  return words ? new Set(work.filter(matches).map((bar) => bar.job)) : null;
}

function rowsShown() {
  const used = new Set(work.filter((bar) => isShown(bar.job)).map((bar) => bar.row));
  return [...data.rows.keys()].filter((row) =>
    (chosen.jobs === null || used.has(row)) && (chosen.machine === null || data.machines[row] === chosen.machine));
}

// A job's operations in time order. One that is also on a person's row is listed once.
function routeOf(job) {
  const own = new Map();
  for (const bar of work.filter((bar) => bar.job === job)) {
    const key = JSON.stringify([bar.start, bar.end, bar.detail || bar.row]);
    if (!own.has(key)) own.set(key, bar);
  }
  return [...own.values()].sort((a, b) => a.start - b.start || a.end - b.end);
}
