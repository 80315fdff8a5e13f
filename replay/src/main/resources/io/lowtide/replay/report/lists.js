// The long lists of a report: its guests and its decisions, each with a search and in pages.
"use strict";

const ROWS_A_PAGE = 25;
const MOST_ROWS_PRINTED = 1000;
const MOST_STAYS_IN_WORDS = 6;

const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function elapsed(seconds) {
  const two = (value) => String(Math.floor(value)).padStart(2, "0");
  return `${seconds >= 86400 ? `${Math.floor(seconds / 86400)}d ` : ""}${two((seconds / 3600) % 24)}:${two((seconds / 60) % 60)}:${two(seconds % 60)}`;
}

/** Reads a time such as "2d", "6h", "90m" or "1d 06:30". NaN if it is none. */
function secondsIn(text) {
  const parts = /^(?:(\d+) ?d)? *(?:(\d+) ?h?)?? *(?:(\d+) ?m(?:in)?|:(\d\d?)(?::(\d\d?))?)?$/i.exec(text.trim());
  if (!parts) return NaN;
  const [, days, hours, minutes, clockMinutes, seconds] = parts.map((part) => Number(part ?? 0));
  return 86400 * days + 3600 * hours + 60 * (minutes + clockMinutes) + seconds;
}

/** A test of a row's text. A word that is a name finds only that name, and a number is never the start of a longer one. */
function matcher(typed, names) {
  const whole = fold(typed.trim());
  const patterns = (names.has(whole) ? [whole] : whole.split(/\s+/)).map((word) => {
    const literal = word.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
    return new RegExp(names.has(word) ? `(?<![\\p{L}\\p{N}_/.-])${literal}(?![\\p{L}\\p{N}_/-]|\\.[\\p{L}\\p{N}])` : literal + (/\d$/.test(word) ? "(?!\\d)" : ""), "u");
  });
  return (text) => patterns.every((pattern) => pattern.test(text));
}

const pagedLists = new Map();

/** Shows the items that `find` returns in the element of this id, a page at a time. Its inputs are those whose ids start alike. */
function showPaged(id, columns, total, find, cells) {
  let found;
  let page;
  const draw = (printing) => {
    const pages = Math.max(1, Math.ceil(found.length / ROWS_A_PAGE));
    page = Math.max(0, Math.min(pages - 1, page));
    const [first, most] = printing && found.length <= MOST_ROWS_PRINTED ? [0, found.length] : [page * ROWS_A_PAGE, ROWS_A_PAGE];
    const shown = found.slice(first, first + most);
    showTable(id, columns, shown.map(cells));
    byId(id).querySelectorAll("details").forEach((details) => { details.open = Boolean(printing); });
    byId(`${id}-count`).textContent = `${figure(found.length, 0)} of ${figure(total, 0)}`
      + (shown.length < found.length ? `; ${figure(first + 1, 0)} to ${figure(first + shown.length, 0)} are shown` : "")
      + (shown.length < found.length && printing ? `. A search for at most ${figure(MOST_ROWS_PRINTED, 0)} is printed whole` : "");
    byId(`${id}-pages`).hidden = pages < 2;
    number.value = page + 1;
    last.textContent = `of ${figure(pages, 0)}`;
  };
  const turn = (to) => { page = to; draw(); };
  const button = (text, by) => Object.assign(node("button", { type: "button" }, text), { onclick: () => turn(page + by) });
  const number = Object.assign(node("input", { type: "number", min: "1", "aria-label": "Page" }), { onchange: () => turn(Math.floor(number.value) - 1) });
  const last = node("span", {});
  byId(`${id}-pages`).replaceChildren(button("Previous", -1), number, last, button("Next", 1));
  const search = () => { found = find(); turn(0); };
  document.querySelectorAll(`input[id^=${id}-]`).forEach((input) => { input.oninput = search; });
  pagedLists.set(id, draw);
  search();
}

addEventListener("beforeprint", () => pagedLists.forEach((draw) => draw(true)));
addEventListener("afterprint", () => pagedLists.forEach((draw) => draw(false)));

/** Each stay is a server, and the seconds from and to which the guest was on it. */
function staysOf(changes, endSeconds) {
  return changes.map(([seconds, server], index) => [server, seconds, changes[index + 1]?.[0] ?? endSeconds]).filter(([server]) => server);
}

function showGuests(run, names) {
  const end = run.summary.duration_s;
  const servers = new Map([...new Set(run.guests.flatMap(([, changes]) => changes.map(([, server]) => server)))].sort().map((server, index) => [server, index]));
  // Steps of the golden angle keep the colours of any number of servers apart.
  const colour = (server) => `hsl(${(servers.get(server) * 137.5 + 40) % 360} 45% ${servers.get(server) % 2 ? 42 : 62}%)`;
  const words = ([server, from, to]) => `${server} ${from === 0 && to === end ? "throughout" : `from ${elapsed(from)} to ${elapsed(to)}`}`;
  const bar = (stay) => node("i", { title: words(stay), style: `left:${(100 * stay[1]) / end}%;width:${(100 * (stay[2] - stay[1])) / end}%;background:${colour(stay[0])}` });
  const where = (stays) => {
    const text = stays.map(words).join(", ") || "It never started.";
    return [node("div", { class: "stays" }, stays.map(bar)),
      stays.length > MOST_STAYS_IN_WORDS ? node("details", {}, node("summary", {}, `${count(stays.length, "stay")}, the last on ${stays.at(-1)[0]}`), text) : text];
  };
  const byName = new Intl.Collator("en", { numeric: true }).compare;
  const rows = run.guests.map(([name, changes]) => ({ name, changes, text: fold([name, ...changes.map(([, server]) => server)].join("\n")) }))
    .sort((one, other) => byName(one.name, other.name));
  const find = () => {
    const matches = matcher(byId("guests-search").value, names);
    return rows.filter((row) => matches(row.text));
  };
  showPaged("guests", ["Guest", "Where and when"], rows.length, find, (row) => [row.name, where(staysOf(row.changes, end))]);
  byId("guests-note").textContent = rows.length < run.summary.apps ? `. The other ${figure(run.summary.apps - rows.length)} are in timeline.csv.` : "";
}

function showDecisions(run, names) {
  const rows = run.decisions.map(([seconds, ...rest]) => ({ seconds, cells: [elapsed(seconds), ...rest.slice(0, 3)], text: fold([elapsed(seconds), ...rest].filter(Boolean).join("\n")) }));
  const rest = rows.length < run.decisionCount ? `. This page holds the first ${figure(rows.length)} of ${figure(run.decisionCount)} decisions. A replay's decisions.jsonl has all.` : "";
  const find = () => {
    const matches = matcher(byId("decisions-search").value, names);
    const from = secondsIn(byId("decisions-from").value);
    byId("decisions-note").textContent = Number.isNaN(from) ? ". Give the time since the start, as in 6h or 1d 06:30." : rest;
    return rows.filter((row) => !(row.seconds < from) && matches(row.text));
  };
  showPaged("decisions", ["Time", "Kind", "Reason", "Why"], rows.length, find, (row) => row.cells);
}

function showLists(run) {
  const names = new Set([...run.guests.flatMap(([name, changes]) => [name, ...changes.map(([, server]) => server)]), ...run.heat.map(([name]) => name)].filter(Boolean).map(fold));
  showGuests(run, names);
  showDecisions(run, names);
}
