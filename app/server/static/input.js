// The files, how they were read, and the choice of objective.
const AIMS = [
  ["Least lateness, weighted by priority", "total_tardiness", "makespan"],
  ["Fewest late orders", "tardy_jobs", "total_tardiness"],
  ["No order very late", "max_tardiness", "total_tardiness"],
  ["Everything finished soonest", "makespan"],
  ["Shortest lead times", "total_flow_time"],
];
const NEEDS_DUE_DATES = /tard|late|earl/;
let files = [], choosing = null, readings = 0;

function problemForm() {
  const form = new FormData();
  for (const file of files) form.append("problem", file);
  form.append("kind", part("kind").value);
  form.append("objective", part("objective").value);
  // The options are typed as the reader's messages give them.
  const options = /--(column|layout|encoding)[ =]+(?:"([^"]*)"|'([^']*)'|(\S+))/g;
  const typed = part("options").value;
  if (typed.replace(options, "").trim()) {
    throw new Error('Expected options such as --column "Stk=quantity" or --layout job_rows.');
  }
  for (const [, name, ...values] of typed.matchAll(options)) form.append(name, values.join(""));
  return form;
}

function objectiveInWords(objective) {
  const weighted = ([name, weight]) => (weight === 1 ? name : `${weight} × ${name}`);
  const level = (own) => (typeof own === "string" ? own : Object.entries(own).map(weighted).join(" + "));
  return inWords([objective].flat().map(level).join(", then "));
}

// The planner's aims that this problem allows, and then its kind's other objectives.
function offerObjectives({ kind, jobs, objective }) {
  const hasDueDates = jobs.some((job) => job.due !== undefined);
  const terms = objectives[kind].filter((term) => hasDueDates || !NEEDS_DUE_DATES.test(term));
  const aims = AIMS.filter(([, ...levels]) => levels.every((term) => terms.includes(term)));
  const others = terms.filter((term) => !aims.some(([, first]) => first === term));
  part("objective").replaceChildren(
    new Option(`As in the file${objective ? `: ${objectiveInWords(objective)}` : ""}`, ""),
    ...aims.map(([label, ...levels]) => new Option(label, levels.join(", then "))),
  );
  const further = others.map((term) => new Option(inWords(term), term));
  if (further.length) part("objective").append(element("optgroup", { label: "Other objectives" }, ...further));
}

function offerRescheduling({ kind, calendar }) {
  const type = calendar ? "datetime-local" : "text";
  if (part("now").type !== type) Object.assign(part("now"), { value: "", type });
  part("replanning").hidden = kind !== "job_shop";
}

// The running plan counts only while its fields can be seen.
function addPast(form) {
  if (part("replanning").hidden || !part("replanning").open) return;
  const [previous] = part("previous").files, now = part("now").value.trim();
  if (!previous && !now) return;
  if (!previous || !now) throw new Error("To keep work that has started, give both the running plan and the time.");
  form.append("previous", previous);
  form.append("now", now);
}

// A note's cure for the command line has a field of its own here.
const forThePage = (note) => note.replace(/, (such as|with) --set objective=\w+/, " under “Aim for”");

function showNotes(notes) {
  fillList("note-list", notes.map(forThePage));
  part("notes").hidden = !notes.length;
}

// Only the latest reading is shown, in whatever order the answers come.
async function readFiles() {
  const turn = ++readings;
  part("error").hidden = true;
  try {
    const { problem, reading, notes } = await askJson("v1/convert", { method: "POST", body: problemForm() });
    if (turn !== readings) return;
    showNotes([reading, ...notes].filter(Boolean));
    if (!part("objective").value) offerObjectives(problem);
    offerRescheduling(problem);
  } catch (error) {
    if (turn !== readings) return;
    showNotes(error.notes ?? []);
    throw error;
  }
}

function showChosen(text) {
  Object.assign(part("chosen"), { textContent: text, hidden: !text });
}

// The content is copied, since a browser cannot send a file that has been saved again since.
async function choose(given, folder = "") {
  if (!given.length) throw new Error("Expected a file, or a folder of CSV files.");
  const copy = async (file) => new File([await file.arrayBuffer()], folder + file.name);
  const copies = Promise.all(given.map(copy));
  showChosen(given.length > 3 ? counted(given.length, "file") : given.map(({ name }) => name).join(", "));
  scrollTo(0, 0);
  part("example").selectedIndex = -1;
  part("objective").replaceChildren(new Option("As in the file", ""));
  part("notes").hidden = true;
  choosing = copies.then((copied) => (files = copied));
  await choosing;
  await readFiles();
}

function chooseExample() {
  const example = examples[part("example").value];
  files = [new File([JSON.stringify(example)], "example.json")];
  readings++;
  part("kind").value = part("options").value = "";
  showChosen("");
  part("notes").hidden = part("error").hidden = true;
  offerObjectives(example);
  offerRescheduling(example);
}

async function sheetsIn(folder) {
  const reader = folder.createReader();
  const entries = await new Promise((...done) => reader.readEntries(...done));
  const sheets = entries.filter((entry) => entry.isFile && /^[^.].*\.[ct]sv$/i.test(entry.name));
  return Promise.all(sheets.map((entry) => new Promise((...done) => entry.file(...done))));
}

async function chooseDropped({ items, files: dropped }) {
  const first = items[0]?.webkitGetAsEntry();
  if (items.length === 1 && first?.isDirectory) return choose(await sheetsIn(first), `${first.name}/`);
  return choose([...dropped]);
}

function setUpInput() {
  examples.forEach(({ name, kind }, k) => part("example").add(new Option(`${name} (${kind})`, k)));
  Object.keys(objectives).forEach((kind) => part("kind").add(new Option(kind)));
  part("example").onchange = chooseExample;
  part("file").onchange = guarded(async ({ target }) => {
    const given = [...target.files];
    // Otherwise choosing the same file again, once it is corrected, would be no change.
    target.value = "";
    if (given.length) await choose(given);
  });
  for (const id of ["kind", "options", "objective"]) part(id).onchange = guarded(readFiles);
  part("template").onclick = guarded(() => download("v1/template.xlsx", "template.xlsx"));
  // The whole window takes a drop, since a near miss would make the browser leave the page.
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  document.ondragover = (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    document.body.classList.add("dragging");
  };
  document.ondragleave = () => document.body.classList.remove("dragging");
  document.ondrop = guarded(async (event) => {
    document.body.classList.remove("dragging");
    if (!hasFiles(event) || event.target === part("previous")) return;
    event.preventDefault();
    await chooseDropped(event.dataTransfer);
  });
  chooseExample();
}
