// The history at the foot of a view: how each action ended, and who gave each command.
"use strict";

const OUTCOMES = { DONE: ["Done", "good"], FAILED: ["Failed", "bad"], REFUSED: ["Refused", "busy"], EXPIRED: ["Expired", "bad"], SUPERSEDED: ["Superseded", "quiet"] };
const ENTRY_KINDS = { COMMAND: ["Command", "order"], ESCALATION: ["Escalation", "bad"], RESOLUTION: ["Ended", "good"], PROPOSAL: ["Proposal", "order"], MAINTENANCE: ["Maintenance", "order"] };

/** What is shown: its filter, how many entries the cluster had then, and whether older ones were asked for. */
let record = {};

function entryRow(entry) {
  const [label, kind] = OUTCOMES[entry.outcome] ?? ENTRY_KINDS[entry.kind] ?? ["Note", "quiet"];
  const undone = entry.outcome && entry.outcome !== "DONE";
  const names = [entry.appId && guestLink(entry.appId), ...[entry.sourceServerId, entry.serverId].map((id) => id && serverLink(id))].filter(Boolean);
  names.forEach((name) => { name.dataset.key += ` ${entry.timeMs} ${entry.decisionId}`; });
  const notes = [moment(entry.timeMs), entry.durationMs != null && `after ${span(entry.durationMs)}`, entry.operator && `by ${entry.operator}`,
    entry.kind === "ACTION" && entry.proposalId && `for ${entry.proposalId}`, ...names].filter(Boolean);
  return node("li", { class: kind }, badge(label, kind),
    node("div", {},
      node("p", { class: "lead" }, undone && node("b", {}, "Not done: "), entry.text),
      entry.detail && node("p", { class: "detail" }, entry.detail),
      node("p", { class: "small" }, notes.flatMap((note, index) => [index > 0 && " · ", note]))));
}

function drawRecord(problem) {
  const { entries, older } = record;
  fill("entries", entries.map(entryRow));
  fill("entries-more", node("span", {}, problem ?? (entries.length ? "" : older == null ? "Nothing has happened yet." : "Nothing in the most recent part.")),
    older != null && node("button", { type: "button", "data-key": "older" }, "Older"));
}

/** Fetches the history only when the leader has added to it, and not while the reader is on older entries. */
async function refreshRecord(filter, written) {
  const key = JSON.stringify([clusterId, filter]);
  if (record.key !== key) {
    record = { key, filter, entries: [] };
    drawRecord("Reading…");
  }
  const mine = record;
  if (mine.extended || mine.reading || (mine.written === written && mine.readings > 1)) return;
  mine.reading = true;
  try {
    const { entries, older } = await get("record", filter);
    // Kafka may show a status a moment before the entries that it counts, so each count is read twice.
    Object.assign(mine, { readings: mine.written === written ? 2 : 1, written }, mine.extended ? {} : { entries, older });
    if (mine === record) drawRecord();
  } catch (failure) {
    if (mine === record) drawRecord(`The history cannot be read: ${failure.message}`);
  }
  mine.reading = false;
}

byId("entries-more").onclick = async ({ target }) => {
  const mine = record;
  if (target.tagName !== "BUTTON" || mine.extending) return;
  Object.assign(mine, { extended: true, extending: true });
  try {
    const { entries, older } = await get("record", { ...mine.filter, before: mine.older });
    Object.assign(mine, { entries: [...mine.entries, ...entries], older });
    if (mine === record) drawRecord();
  } catch (failure) {
    notify(failure.message, true);
  }
  mine.extending = false;
};
