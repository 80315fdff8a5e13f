// Chooses the view that the address names, and keeps it fresh.
"use strict";

const REFRESH_MS = 3000;
const STALE_MS = 60000;

let refreshes = 0;

function warn(text) {
  fill("warning", text);
  byId("warning").hidden = !text;
}

/** The part of the page that a view fills, how to load it, and the filter of its history if it has one. */
function viewOf({ server, guest, view }, statuses) {
  if (server) return { part: "view-detail", load: () => loadDetail("server", server, showServer), filter: { server } };
  if (guest) return { part: "view-detail", load: () => loadDetail("guest", guest, showGuest), filter: { guest } };
  if (view === "savings") return { part: "view-savings", load: loadSavings };
  if (view !== "history") return { part: "view-cluster", load: () => loadCluster(statuses) };
  return { filter: {}, load: async () => () => heading(`${clusterId}: history`, "How each action ended, and who gave each command. It is kept for 400 days.") };
}

function showNavigation(statuses, { server, guest, view }) {
  const tab = (target, text) => link(target, text, { "aria-current": !server && !guest && view === target.view && "page" });
  fill("views", tab({}, "Cluster"), tab({ view: "history" }, "History"), tab({ view: "savings" }, "Savings"));
  fill("cluster", statuses.map((each) => node("option", { value: each.clusterId }, each.clusterId)));
  byId("cluster").value = clusterId;
  byId("cluster").hidden = statuses.length < 2;
}

async function refresh() {
  const mine = ++refreshes;
  const [statuses] = await Promise.all([request("clusters"), refreshSession()]);
  if (mine !== refreshes) return;
  const wanted = place();
  const status = wanted.cluster ? statuses.find((each) => each.clusterId === wanted.cluster) : statuses[0];
  if (!status) return warn(wanted.cluster && ["The leader has not reported on this cluster. ", node("a", { href: "#" }, "Show another")]);
  clusterId = status.clusterId;
  const { part, load, filter } = viewOf(wanted, statuses);
  const show = await load();
  // A later refresh has begun, perhaps for another view, so this result is out of date.
  if (mine !== refreshes) return;
  document.querySelectorAll(".view").forEach((view) => { view.hidden = view.id !== part; });
  showNavigation(statuses, wanted);
  show();
  document.querySelectorAll(`#${part} .chart`).forEach((chart) => echarts.getInstanceByDom(chart)?.resize());
  byId("record").hidden = !filter;
  if (filter) refreshRecord(filter, status.historyEntries);
  const stale = !/^replay(-|$)/.test(clusterId) && Date.now() - status.timeMs > STALE_MS;
  warn(stale && `This is as of ${moment(status.timeMs)}: no leader has reported on the cluster since.`);
}

function tryRefresh() {
  return refresh().catch((failure) => warn(`The leader does not answer (${failure.message}). What is shown may be old.`));
}

async function keepFresh() {
  if (!document.hidden) await tryRefresh();
  setTimeout(keepFresh, REFRESH_MS);
}

byId("cluster").onchange = ({ target }) => { location.hash = new URLSearchParams({ cluster: target.value }); };
addEventListener("hashchange", async () => {
  record = {};
  await tryRefresh();
  scrollTo(0, 0);
  byId("headline").focus({ preventScroll: true });
});
keepFresh();
