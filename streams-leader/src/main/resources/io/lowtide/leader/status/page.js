"use strict";

const REFRESH_MS = 3000;
const STALE_MS = 60000;

async function get(path) {
  const response = await fetch(`api/v1/clusters${path}`);
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  return response.json();
}

const loadOf = (server) => (100 * server.demandMhz) / server.capacityMhz;
const clock = (timeMs) => new Date(timeMs).toLocaleTimeString();

function warn(text) {
  byId("warning").textContent = text;
  byId("warning").hidden = !text;
}

function showOverview(status, servers) {
  const saved = status.allAwakeWatts - status.watts;
  const silent = servers.filter((server) => server.silent).map((server) => server.serverId);
  const stale = !/^replay(-|$)/.test(status.clusterId) && Date.now() - status.timeMs > STALE_MS;
  byId("headline").textContent = `${status.clusterId}: ${figure(status.serversAwake)} of ${figure(status.serversAwake + status.serversAsleep)} servers awake`;
  byId("subline").textContent = `Policy ${status.policy.toLowerCase()}${status.paused ? ", paused" : ""}, as of ${clock(status.timeMs)}.`
    + (status.wattsEstimated ? " Power is an estimate from generic curves." : "");
  warn((stale ? "The cluster's clock has stopped: no leader is ticking it. " : "")
    + (silent.length ? `Silent: ${silent.slice(0, 20).join(", ")}${silent.length > 20 ? ` and ${silent.length - 20} more` : ""}` : ""));
  showTiles("tiles", [
    [`${figure(saved, 0)} W`, `saved now, ${figure((100 * saved) / (status.allAwakeWatts || 1), 0)}% of all awake`],
    [`${figure(status.watts, 0)} W`, "drawn now"],
    [`${figure(status.overloadPercent, 2)}%`, "of server time overloaded"],
    [figure(status.pendingActions), "actions pending"],
    [figure(status.serversSilent), "servers silent"],
  ]);
}

function showCharts(status, servers, history) {
  showChart("power", {
    xAxis: { type: "time", axisLabel: { hideOverlap: true } },
    yAxis: { name: "W" },
    series: [
      line("Drawn", history.map((point) => [point.timeMs, Math.round(point.watts)]), ACCENT, { areaStyle: { opacity: 0.15 } }),
      line("With every server awake", history.map((point) => [point.timeMs, Math.round(point.allAwakeWatts)]), GREY),
    ],
  });
  showChart("classes", {
    xAxis: { data: CLASSES },
    yAxis: { minInterval: 1 },
    series: [{ type: "bar", label: { show: true, position: "top" }, data: status.appsByClass.map((value, index) => ({ value, itemStyle: { color: CLASS_COLOURS[index] } })) }],
  });
  const awake = servers.filter((server) => server.region > 0 && !server.silent).sort((a, b) => loadOf(b) - loadOf(a));
  showChart("loads", {
    tooltip: { formatter: ([point]) => `${awake[point.dataIndex].serverId.replace(/[{}]/g, "")}: ${figure(loadOf(awake[point.dataIndex]))}%` },
    xAxis: { data: awake.map((server) => server.serverId), axisLabel: { show: awake.length <= 24, width: 90, overflow: "truncate" }, axisTick: { show: false } },
    yAxis: { axisLabel: { formatter: "{value}%" }, max: (range) => Math.max(100, Math.ceil(range.max / 20) * 20) },
    series: REGIONS.map((name, index) => ({
      name, type: "bar", stack: "load", color: REGION_COLOURS[index], barMaxWidth: 48, barMinHeight: 0, barCategoryGap: awake.length > 150 ? "0%" : "20%",
      data: awake.map((server) => (server.region === index + 1 ? loadOf(server) : 0)),
    })),
  });
}

function showLists(servers, decisions) {
  const trouble = (server) => (server.silent ? 1000 : server.region ? loadOf(server) : -1);
  showSearchable("servers", ["Server", "Region", "Load", "Applications", "Watts", "Why"],
    [...servers].sort((a, b) => trouble(b) - trouble(a)).map((server) => [
      server.serverId, server.region ? `R${server.region}` : "", server.region ? `${figure(loadOf(server), 0)}%` : "",
      server.apps, figure(server.watts, 0), server.explanation]));
  showSearchable("decisions", ["Time", "Kind", "Why"], decisions.map((decision) => [clock(decision.timeMs), decision.kind, decision.explanation]));
}

async function refresh() {
  const statuses = await get("");
  if (!statuses.length) return warn("");
  const picker = byId("cluster");
  const status = statuses.find((each) => each.clusterId === picker.value) || statuses[0];
  if (picker.length !== statuses.length) {
    picker.replaceChildren(...statuses.map((each) => new Option(each.clusterId, each.clusterId, false, each === status)));
    picker.hidden = statuses.length < 2;
  }
  const [servers, decisions, history] = await Promise.all(
    ["servers", "decisions", "history"].map((part) => get(`/${encodeURIComponent(status.clusterId)}/${part}`)));
  byId("content").hidden = false;
  showOverview(status, servers);
  showCharts(status, servers, history);
  showLists(servers, decisions);
}

const tryRefresh = () => refresh().catch((failure) => warn(`The leader does not answer (${failure.message}). What is shown may be old.`));
const keepFresh = () => tryRefresh().then(() => setTimeout(keepFresh, REFRESH_MS));
byId("cluster").onchange = tryRefresh;
keepFresh();
