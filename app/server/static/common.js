"use strict";
// What the parts of the page share. Names and messages reach the document only as text.
const MOST_FAULTS_SHOWN = 5000;
const part = (id) => document.getElementById(id);
const { examples, objectives } = JSON.parse(part("data").textContent);
const shown = (value) => String(Number(value.toFixed(6)));
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const inWords = (name) => name.replaceAll("_", " ");

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

function fillList(id, lines) {
  part(id).replaceChildren(...lines.map((line) => element("li", {}, line)));
}

class Refusal extends Error {
  constructor(status, { detail, field, faults, notes }) {
    super(detail);
    Object.assign(this, { status, field, faults, notes });
  }
}

async function ask(path, options = {}) {
  const token = part("token").value.trim();
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const response = await fetch(path, { ...options, headers }).catch(() => {
    throw new Error("The server does not answer. Try again when it is running.");
  });
  if (response.status === 401) {
    part("token-field").hidden = false;
    throw new Error("This server needs its token. Enter it at the top of the page.");
  }
  if (response.ok) return response;
  const unexplained = { detail: `The server answered with status ${response.status}.` };
  throw new Refusal(response.status, await response.json().catch(() => unexplained));
}

const askJson = async (...request) => (await ask(...request)).json();

async function download(path, name) {
  const href = URL.createObjectURL(await (await ask(path)).blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function faultItem({ text, sheet, row, column }) {
  const place = [sheet && `Sheet ${sheet}`, row && `row ${row}`, column && `column ${column}`].filter(Boolean);
  return element("li", {}, place.length && element("strong", {}, `${place.join(", ")}: `), text);
}

function showError(error) {
  const faults = error.faults ?? error.message.split("\n").map((text) => ({ text }));
  const isOfFile = error.field === "problem";
  const title = error.faults ? `This file has ${counted(faults.length, "fault")}` : "This file cannot be read";
  part("error-title").textContent = isOfFile ? title : "That did not work";
  part("error-hint").hidden = !isOfFile;
  part("faults").replaceChildren(...faults.slice(0, MOST_FAULTS_SHOWN).map(faultItem));
  part("error").hidden = false;
  part("error").scrollIntoView({ block: "nearest" });
  if (/--(column|layout|kind)\b/.test(error.message)) part("reading-options").open = true;
}

// An event's handler, whose failure is shown on the page.
const guarded = (action) => (event) => action(event).catch(showError);
