// The views of one server, of one guest, and of the savings.
"use strict";

const CLASS_NAMES = { RI: "rapidly increasing", MI: "moderately increasing", S: "stationary", MD: "moderately decreasing", RD: "rapidly decreasing" };

const classOf = (guest) => (CLASS_NAMES[guest.appClass] ? `${guest.appClass}, ${CLASS_NAMES[guest.appClass]}` : "not known yet");
const cpuOf = (guest) => (guest.cpuMhz == null ? "not measured" : cpu(guest.cpuMhz)) + (guest.sizeMhz > 0 ? ` of ${cpu(guest.sizeMhz)}` : "");
const memoryOf = (guest) => memory(guest.memoryMib) + (guest.memoryUsedMib == null ? "" : `, ${memory(guest.memoryUsedMib)} in use`);

/** Each of the others is a name, its known points, a colour and a type of line. */
function showLoad(points, name, format, yAxis, others = []) {
  const known = points.filter(([, load]) => load >= 0).length;
  byId("load-section").hidden = !known;
  byId("load-note").textContent = "Up to a day, from when this page's process started.";
  if (!known) return;
  const other = ([otherName, values, colour, type]) => {
    const byTime = new Map(values);
    return line(otherName, points.map(([timeMs]) => [timeMs, byTime.get(timeMs) ?? null]), colour, { lineStyle: { width: 1.6, type }, showSymbol: known < 3 });
  };
  showChart("load", {
    xAxis: timeAxis(points.map(([timeMs]) => timeMs)),
    yAxis: { axisLabel: { formatter: format }, ...yAxis },
    tooltip: { valueFormatter: (value) => (value == null ? "" : format(value)) },
    series: [line(name, points.map(([timeMs, load]) => [timeMs, load < 0 ? null : load]), ACCENT, { areaStyle: { opacity: 0.15 }, showSymbol: known < 3 }), ...others.map(other)],
  });
}

/** A server or guest that is gone still gets a view, for its history. */
async function loadDetail(kind, name, show) {
  try {
    const found = await get(`page/${kind}`, { name });
    return () => show(found);
  } catch (failure) {
    if (failure.status !== 404) throw failure;
    return () => {
      heading(name, failure.message);
      fill("detail");
      showLoad([]);
    };
  }
}

function showServer({ server, load }) {
  const { status, condition } = server;
  const id = status.serverId;
  const guestRow = (guest) => [guestLink(guest.appId), cpuOf(guest), memoryOf(guest), classOf(guest), guest.explanation ?? "Free to move."];
  const guests = (title, list) => list.length > 0 && node("section", {}, node("h2", {}, title), table(["Guest", "CPU", "Memory", "Class", "Why"], list.map(guestRow)));
  const offer = (action, options) => !isRefused(action, status.refusedCommands) && actionButton(action, id, options);
  heading(`Server ${id}`, [conditionBadge(server), ` in cluster ${clusterId}`]);
  fill("detail",
    node("section", {},
      node("h2", {}, "Why it is as it is"), node("p", { class: "lead" }, withButtons(status.explanation, commandsFor(status))),
      status.order && node("p", { class: "planned" }, withButtons(status.order, commandsFor(status))),
      server.planned && node("p", { class: "planned" }, server.planned),
      node("div", { class: "meters" }, meters(server)),
      facts([
        ["Class", status.region ? REGIONS[status.region - 1] : "none while it does not run"],
        ["Power", status.measuredWatts == null ? `${power(status.watts)}, by its curve` : `${power(status.measuredWatts)}, measured`],
        ["Guests", figure(status.apps)],
        server.stopped.length > 0 && ["Stopped guests", server.stopped.join(", ")],
        status.domain && ["Domain", status.domain],
        TRUST[status.trust] && ["Trust", TRUST[status.trust][0]],
      ]),
      node("div", { class: "actions" },
        offer("wake", { label: condition === "asleep" ? "Wake" : undefined, about: status.order && "A longer order that is in force stays" }),
        offer(status.drained ? "undrain" : "drain"), offer("clear"))),
    guests("Guests", server.guests), guests("Planned to come", server.arriving));
  showLoad(load, "CPU", (percent) => `${figure(percent, 0)}%`, { max: (range) => Math.max(100, Math.ceil(range.max / 20) * 20) });
}

function showGuest({ guest, load, demand }) {
  const id = guest.appId;
  heading(`Guest ${id}`, ["On ", serverLink(guest.serverId), ` in cluster ${clusterId}`]);
  fill("detail", node("section", {},
    node("h2", {}, "Why it is as it is"),
    node("p", { class: "lead" }, withButtons(guest.explanation ?? "It is free to move, and no plan needs it to.", { appIds: [id] })),
    facts([["CPU", cpuOf(guest)], ["Memory", memoryOf(guest)], ["Class", classOf(guest)],
      guest.windowChangeMhz != null && ["Change over the window", cpu(guest.windowChangeMhz)], guest.forecastMhz != null && ["Forecast", cpu(guest.forecastMhz)],
      guest.targetServerId && ["Planned server", serverLink(guest.targetServerId)]]),
    node("div", { class: "actions" }, actionButton(guest.pinnedByCommand ? "unpin" : "pin", id), guest.stuck && actionButton("clear-guest", id))));
  showLoad(load, "CPU", cpu, {}, [["Forecast", demand.forecast, GREY, "dashed"], ["Change over the window", demand.windowChange, CLASS_COLOURS[0], "solid"]]);
}

function totalsTable(periodName, periods) {
  if (!periods.length) return node("p", {}, "Nothing has been counted yet.");
  return table([periodName, "Saved", "Money saved", "CO₂ avoided", "Used", "Moves", "Overload", "Hours counted", "At"],
    [...periods].reverse().map(({ name, figures }) => [
      name, `${figure(figures.savedKwh)} kWh`, `${money(figures.savedMoney)} ${figures.currency}`, `${figure(figures.savedCo2Kg)} kg`, `${figure(figures.kwh)} kWh`,
      figure(figures.moves), `${figure(figures.overloadPercent, 2)}%`, figure(figures.hours), figures.rates]));
}

async function loadSavings() {
  const { days, months } = await get("page/totals");
  return () => {
    const baselines = [...new Set(days.map((day) => day.figures.baseline))].join(", and ");
    heading(`${clusterId}: savings`, baselines && `Against ${baselines}, by the servers' power curves. The last day and month may not be whole.`);
    const shown = days.slice(-92);
    const bars = (name, color, field) => ({ name, color, type: "bar", stack: "day", barMaxWidth: 40, data: shown.map((day) => Number(day.figures[field].toFixed(2))) });
    showChart("days", {
      xAxis: { data: shown.map((day) => day.name), axisLabel: { hideOverlap: true } },
      yAxis: { axisLabel: { formatter: "{value} kWh" } },
      series: [bars("Saved", ACCENT, "savedKwh"), bars("Used", "#c5d0d6", "kwh")],
    });
    fill("months", totalsTable("Month", months));
    fill("day-rows", totalsTable("Day", days.slice(-31)));
    fill("export", `lowtide history --cluster ${shellWord(clusterId)} --totals --csv`);
  };
}
