// Chooses the view that the address names, and keeps it fresh.
"use strict";

const REFRESH_MS = 3000;
/** With the pause between two refreshes, a service that hangs is noticed within ten seconds. */
const LATE_MS = 5000;
/** A leader reports every five seconds, and a standby takes over in about as many. */
const SILENT_LEADER_MS = 20000;

let refreshes = 0;
let shownAddress;
/** By address, how far its view was scrolled when it was left. */
const scrolled = new Map();

function warn(text) {
  document.body.classList.toggle("stale", Boolean(text));
  fill("warning", text);
  byId("warning").hidden = !text;
}

/** The part of the page that a view fills, how to load it, and the filter of its history if it has one. */
function viewOf({ server, guest, view }, statuses) {
  if (!statuses.some((each) => each.clusterId === clusterId) && view !== "history") return { part: "view-savings", load: loadSavings };
  if (server) return { part: "view-detail", load: () => loadDetail("server", server, showServer), filter: { server } };
  if (guest) return { part: "view-detail", load: () => loadDetail("guest", guest, showGuest), filter: { guest } };
  if (view === "savings") return { part: "view-savings", load: loadSavings };
  if (view !== "history") return { part: "view-cluster", load: () => loadCluster(statuses) };
  return { filter: {}, load: async () => () => heading(`${clusterId}: history`, "How each action ended, and who gave each command. It is kept for 400 days.") };
}

function showNavigation(clusterIds, { server, guest, view }) {
  const tab = (target, text) => link(target, text, { "aria-current": !server && !guest && view === target.view && "page" });
  fill("views", tab({}, "Cluster"), tab({ view: "history" }, "History"), tab({ view: "savings" }, "Savings"));
  fill("cluster", clusterIds.map((id) => node("option", { value: id }, id)));
  byId("cluster").value = clusterId;
  byId("cluster").hidden = clusterIds.length < 2;
}

async function refresh() {
  const mine = ++refreshes;
  const [{ statuses, retired, nowMs }] = await Promise.all([request("page/clusters"), refreshSession()]);
  if (mine !== refreshes) return;
  serviceNowMs = nowMs;
  const wanted = place();
  const clusterIds = [...statuses.map((each) => each.clusterId), ...retired];
  const id = wanted.cluster ?? clusterIds[0];
  if (!clusterIds.includes(id)) return warn(wanted.cluster && ["The leader has not reported on this cluster. ", node("a", { href: "#" }, "Show another")]);
  clusterId = id;
  const status = statuses.find((each) => each.clusterId === id);
  const { part, load, filter } = viewOf(wanted, statuses);
  const show = await load();
  // A later refresh has begun, perhaps for another view, so this result is out of date.
  if (mine !== refreshes) return;
  document.querySelectorAll(".view").forEach((view) => { view.hidden = view.id !== part; });
  showNavigation(clusterIds, wanted);
  show();
  document.querySelectorAll(`#${part} .chart`).forEach((chart) => echarts.getInstanceByDom(chart)?.resize());
  byId("record").hidden = !filter;
  if (filter) refreshRecord(filter, status?.historyEntries ?? 0);
  const stale = status && !/^replay(-|$)/.test(clusterId) && nowMs - status.timeMs > SILENT_LEADER_MS;
  warn(stale && `This is as of ${moment(status.timeMs)}: no leader has reported on the cluster since.`);
  restorePlace();
}

/** A view that is new begins at its top, and one that the reader comes back to where it was left. */
function restorePlace() {
  const address = addressOfView();
  if (shownAddress !== undefined && shownAddress !== address) {
    scrollTo(0, history.state?.seen ? scrolled.get(address) ?? 0 : 0);
    byId("headline").focus({ preventScroll: true });
  }
  shownAddress = address;
  if (!history.state?.seen) history.replaceState({ seen: true }, "");
}

function addressOfView() {
  const { cluster, server, guest, view } = place();
  return JSON.stringify([cluster ?? clusterId, server, guest, view]);
}

async function tryRefresh() {
  const noAnswer = (cause) => warn(`The service does not answer${cause}. ${serviceNowMs ? `This is as of ${moment(serviceNowMs)}, and may be stale.` : ""}`);
  const late = setTimeout(() => noAnswer(""), LATE_MS);
  await refresh().catch((failure) => noAnswer(` (${failure.message})`));
  clearTimeout(late);
}

async function keepFresh() {
  if (!document.hidden) await tryRefresh();
  setTimeout(keepFresh, REFRESH_MS);
}

byId("cluster").onchange = ({ target }) => { location.hash = new URLSearchParams({ cluster: target.value }); };
history.scrollRestoration = "manual";
addEventListener("hashchange", () => {
  scrolled.set(shownAddress, scrollY);
  record = {};
  tryRefresh();
});
document.addEventListener("visibilitychange", () => document.hidden || tryRefresh());
keepFresh();
