const data = JSON.parse(byId("data").textContent);
const say = (id, text) => { byId(id).textContent = text; };
const amount = (value) => figure(value, Math.abs(value) < 1 ? 3 : undefined);

const LOST_COLOUR = "#9b59d0";

const byLoad = (run) => !["paper", "none"].includes(run.summary.policy);
const bands = (run) => (byLoad(run) ? [LOADS, LOADS, LOAD_COLOURS] : [REGIONS, REGIONS.map((name) => name.slice(0, 2)), REGION_COLOURS]);

function timeUnit(seconds) {
  return seconds > 3 * 86400 ? [86400, "d"] : seconds > 7200 ? [3600, "h"] : [60, "min"];
}

function showAnswer(run) {
  const s = run.summary;
  const [unit, unitName] = timeUnit(s.duration_s);
  say("headline", s.saved_kwh >= 0
    ? `${amount(s.saved_kwh)} kWh saved, ${figure(s.saved_percent, 0)}% of the baseline`
    : `${amount(-s.saved_kwh)} kWh more than the baseline`);
  say("subline", `${figure(s.apps)} applications on ${figure(s.servers)} servers for ${figure(s.duration_s / unit)} ${unitName}. `
    + `The ${s.policy} policy used ${amount(s.energy_kwh)} kWh, against ${amount(s.baseline_kwh)} kWh for ${run.baselineInWords}.`
    + (s.optimum_is_lower_bound ? ` No policy could serve all demand with less than ${amount(s.optimum_kwh)} kWh.` : ` The optimum, with foresight and free moves, is ${amount(s.optimum_kwh)} kWh.`)
    + (s.energy_estimated ? " Energy is an estimate from generic power curves." : ""));
  byId("warning").hidden = !s.apps_never_started;
  say("warning", `${figure(s.apps_never_started)} applications never found a server. Their demand counts as not served.`);
  showTiles("tiles", [
    [`${amount(s.saved_kwh)} kWh`, "energy saved"],
    [`${money(s.saved_money)} ${s.currency}`, "money saved"],
    [`${amount(s.saved_co2_kg)} kg`, "CO₂ avoided"],
    [`${figure(s.overload_percent, 2)}%`, "of server time overloaded"],
    [`${figure(s.unserved_percent, 3)}%`, "of demand not served"],
    [figure(s.migrations), `migrations, and ${figure(s.wakes)} ${s.wakes === 1 ? "wake" : "wakes"}`],
    ...(s.unprotected_apps ? [[`${figure(s.unprotected_percent, 2)}%`, `of the time N+k was broken${s.unprotected_apps.length ? `, for ${s.unprotected_apps.slice(0, 3).join(", ")}${s.unprotected_apps.length > 3 ? " and others" : ""}` : ""}`]] : []),
    ...(s.most_oversized ? [[figure(s.out_of_memory_minutes, 0), "server-minutes out of memory"]] : []),
  ]);
  // A trace whose times count from 0 has no date.
  const began = new Date(run.startMs).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short", timeZone: "UTC" });
  say("basis", s.basis + (run.startMs > 1e11 ? ` The replay starts on ${began} UTC.` : ""));
  say("estimate", `Cluster efficiency (ξ), the mean over the regions that hold a server, is ${figure(s.efficiency, 3)} against the baseline's ${figure(s.baseline_efficiency, 3)}. `
    + `From these two alone the paper estimates E_saved as ${amount(s.paper_estimate_saved_kwh)} kWh. The saving at the top is integrated from the power curves, and is the one to rely on.`);
}

function showFindings(s) {
  const part = (id, items = [], show) => {
    byId(id).closest("section").hidden = !items.length;
    show(items);
  };
  const list = (id, items, text) => part(id, items, (found) => showList(id, found.map(text)));
  const table = (id, items, columns, cells) => part(id, items, (found) => showTable(id, columns, found.map(cells)));
  list("why-none", s.why_no_saving, String);
  list("escalations", s.escalations, (each) => `${figure(each.count)} like this: ${each.first}`);
  part("failures", s.failures, (found) => byId("failures").replaceChildren(...found.map(({ text, guests }) => (guests.length
    ? node("details", {}, node("summary", {}, text), node("ul", {}, guests.map((guest) => node("li", {}, guest.text)))) : node("p", {}, text)))));
  list("limits", s.limits, (each) => each.text);
  list("assumed", s.assumed, String);
  const gib = (mib) => figure(mib / 1024, 1);
  say("resizing", `Resizing ${figure(s.oversized_apps ?? 0)} applications to a quarter above their peak would free ${gib(s.resizing_frees_mib ?? 0)} GiB.`);
  table("oversized", s.most_oversized, ["Application", "Memory, GiB", "Peak in use", "Enough", "Would free"], (each) => [
    each.app, gib(each.memory_mib), gib(each.peak_used_mib), gib(each.enough_mib), gib(each.freed_mib)]);
  table("comparison", s.comparison, ["Settings", "Saved", "Overload", "Moves a day", "Power cycles a day", "What differs"], (each) => [
    each.name, `${figure(each.saved_percent)}%`, `${figure(each.overload_percent, 2)}%`, figure(each.moves_per_day), figure(each.power_cycles_per_day),
    each.settings + (each.apps_never_started ? ` (${each.apps_never_started} never started)` : "")]);
  table("clusters", s.clusters, ["Cluster", "Servers", "kWh", s.currency, "kg CO₂"],
    (each) => [each.name, figure(each.servers), amount(each.energy_kwh), money(each.money), amount(each.co2_kg)]);
  table("passages", s.between_clusters, ["From", "To", "Admissions", "Moves"], (each) => [each.from, each.to, figure(each.admissions), figure(each.moves)]);
}

// Stacking needs a category axis.
function timeAxis(run) {
  const [unit, unitName] = timeUnit(run.summary.duration_s);
  return {
    data: run.seconds.map(elapsed),
    axisTick: { show: false },
    axisLabel: {
      hideOverlap: true,
      interval: (index) => (index + 1) % Math.ceil(run.seconds.length / 6) === 0,
      formatter: (_, index) => `${figure(run.seconds[index] / unit)} ${unitName}`,
    },
  };
}

function showOverTime(run) {
  const chart = (id, yName, series) => showChart(id, {
    grid: { left: 8, right: 16, top: series.length > 2 ? 70 : 52, bottom: 8, containLabel: true },
    xAxis: timeAxis(run),
    yAxis: { name: yName, nameTextStyle: { align: "left" } },
    series: series.map((each) => ({ ...each, showSymbol: run.seconds.length < 3 })),
  });
  const stacked = (names, colours, rows) => names.map((name, index) =>
    ({ name, type: "bar", stack: "all", barCategoryGap: "-20%", color: colours[index], data: rows.map((row) => row[index]) }));
  const bold = { lineStyle: { width: 2.5 } };
  chart("power", "kW", [line("Lowtide", run.watts.map((w) => w / 1000), ACCENT, bold), line("Baseline", run.baselineWatts.map((w) => w / 1000), GREY)]);
  chart("running", "servers", [line("Lowtide", run.running, ACCENT, bold), line("Baseline", run.baselineRunning, GREY)]);
  const [, shortNames, colours] = bands(run);
  say("regions-title", `Running servers by ${byLoad(run) ? "load" : "region"}`);
  chart("regions", "servers", stacked(shortNames, colours, byLoad(run) ? run.loads : run.regions));
  chart("classes", "applications", stacked(CLASSES, CLASS_COLOURS, run.classes));
  if (byLoad(run)) return;
  chart("ratio", "ratio", [line("In-cluster / local", run.requests.map(([cluster, local]) => (local ? Number((cluster / local).toFixed(3)) : null)), ACCENT, { connectNulls: true })]);
}

function showRegions(run) {
  const running = run.initialRegions.reduce((sum, count) => sum + count, 0) || 1;
  showChart("typical", {
    xAxis: { data: REGIONS.map((name) => name.slice(0, 2)) },
    yAxis: { axisLabel: { formatter: "{value}%" } },
    series: [
      { name: "Initial", type: "bar", color: GREY, data: run.initialRegions.map((count) => Math.round((1000 * count) / running) / 10) },
      { name: "Typical", type: "bar", color: ACCENT, data: run.summary.typical_regions_percent },
    ],
  });
}

function showServers(run) {
  const lostAt = new Map((run.summary.failures ?? []).filter((each) => each.kind === "loss").map((each) => [each.server, each.time_s]));
  const [names, , colours] = bands(run).map((list, index) => (lostAt.size ? [...list, ["lost", "lost", LOST_COLOUR][index]] : list));
  const cells = run.heat.flatMap(([name, regions, loads], row) => [...(byLoad(run) ? loads : regions)]
    .map((band, column) => [column, row, run.seconds[column] > lostAt.get(name) ? names.length : Number(band)]).filter((cell) => cell[2]));
  say("heat-title", `Each server's ${byLoad(run) ? "load" : "region"}`);
  say("heat-note", `A row for ${run.heat.length < run.serversUsed ? `${run.heat.length}, evenly sampled, of` : "each of"} the ${figure(run.serversUsed)} servers that ran, longest first. White is asleep${lostAt.size ? ", and purple is lost" : ""}.`
    + (byLoad(run) ? " Red is any overload in that column's time." : ""));
  // The chart's own legend of colours does not wrap on a phone.
  byId("heat-legend").replaceChildren(...names.map((name, index) => {
    const swatch = node("i", {});
    swatch.style.background = colours[index];
    return node("span", {}, swatch, name);
  }));
  showChart("heat", {
    tooltip: { trigger: "item", formatter: ({ data: [column, row, band] }) => `${run.heat[row][0].replace(/[{}]/g, "")} at ${elapsed(run.seconds[column])}: ${names[band - 1]}` },
    legend: { show: false },
    grid: { left: 8, right: 24, top: 8, bottom: 8, containLabel: true },
    xAxis: timeAxis(run),
    yAxis: { data: run.heat.map(([name]) => name), inverse: true, axisTick: { show: false }, axisLabel: { width: innerWidth < 700 ? 80 : 180, overflow: "truncate", fontSize: 10 } },
    visualMap: { type: "piecewise", show: false, pieces: colours.map((color, index) => ({ value: index + 1, color })) },
    // Drawn at once, since printing does not wait for further frames.
    series: [{ type: "heatmap", data: cells, progressive: 0, emphasis: { disabled: true } }],
  });
}

function showRun(run) {
  document.querySelectorAll(".paper").forEach((section) => { section.hidden = byLoad(run); });
  showAnswer(run);
  showFindings(run.summary);
  showOverTime(run);
  showServers(run);
  if (!byLoad(run)) showRegions(run);
  showLists(run);
  say("settings", Object.entries(run.settings).map(([key, value]) => `${key}: ${JSON.stringify(value)}`).join("\n"));
}

const POLICY_COLOURS = [ACCENT, "#3f6fb5", GREY, "#d08a1d", "#7a5aa6", "#1d2a30"];

function showPolicies() {
  byId("by-policy").closest("section").hidden = false;
  const rows = [...data.points.map((point, index) => [point.label, point.kwh, POLICY_COLOURS[index % POLICY_COLOURS.length]]), [data.bound.name, data.bound.kwh, "#c5d0d6"]];
  showChart("by-policy", {
    legend: { show: false },
    tooltip: { valueFormatter: (kwh) => `${amount(kwh)} kWh` },
    grid: { left: 8, right: 84, top: 8, bottom: 8, containLabel: true },
    xAxis: { axisLabel: { hideOverlap: true } },
    yAxis: { data: rows.map(([name]) => name), inverse: true, axisTick: { show: false } },
    series: [{ type: "bar", barMaxWidth: 28, label: { show: true, position: "right", formatter: ({ value }) => `${amount(value)} kWh` },
      data: rows.map(([, value, color]) => ({ value, itemStyle: { color } })) }],
  });
}

function showTradeOff(id, key, name) {
  const dots = (label, chosen, style) => ({ name: label, type: "scatter", data: data.points.filter(chosen).map((point) => [point[key], point.kwh, point.label]), ...style });
  const policies = [...new Set(data.points.map((point) => point.policy))];
  showChart(id, {
    tooltip: { trigger: "item", formatter: ({ data: [x, kwh, label] }) => `${label.replaceAll(" ", "\n")}\n${amount(kwh)} kWh, ${amount(x)} ${name}` },
    grid: { left: 8, right: 20, top: 52, bottom: 28, containLabel: true },
    xAxis: { name, nameLocation: "middle", nameGap: 26 },
    yAxis: { name: "kWh", scale: true },
    series: [
      ...policies.map((policy, index) => dots(policy, (point) => point.policy === policy, { color: POLICY_COLOURS[index % POLICY_COLOURS.length], symbolSize: 9 })),
      dots("best trade-offs", (point) => point.best, { symbol: "emptyCircle", color: "#cf4a3c", symbolSize: 17, z: 1 }),
    ],
  });
}

say("title", data.title);
say("command", data.command);
showList("notes", data.notes);
if (data.table) {
  byId("experiment").hidden = false;
  say("finding", data.headline);
  say("method", data.method);
  showTable("results", data.table[0], data.table.slice(1));
  byId("run").append(...data.runs.map((run, index) => new Option(run.name, index)));
  byId("run").onchange = () => showRun(data.runs[byId("run").value]);
}
if (data.bound) showPolicies();
if (data.points) {
  document.querySelectorAll(".trade-off").forEach((section) => { section.hidden = false; });
  showTradeOff("by-overload", "overload", "% overload");
  showTradeOff("by-migrations", "migrations", "migrations");
}
showRun(data.runs[0]);
