// The first view: the level of trust, what needs attention, the proposals, and then the cluster.
"use strict";

const SHOWN_AT_FIRST = 5;

/** The page's action for each command that a condition can offer. */
const OFFERED = { CONFIRM_OFF: "confirm-off", RECOVER: "recover" };

const TRUST = {
  ADVISE: ["Advice only", "Lowtide moves no guest and switches no server. What it calls planned is advice."],
  MOVE: ["Moves guests", "Lowtide moves guests, and switches no server off or on."],
  POWER: ["Moves guests and switches power", "Lowtide moves guests, and switches servers off and on."],
};
const APPROVAL = {
  NONE: "It does so without asking.",
  POWER: "It asks before it empties a server or switches one off.",
  ALL: "It asks first, except for wakes, admissions and urgent relief.",
};

function showTrust(status) {
  const [title, text] = TRUST[status.trust] ?? ["Trust not reported", "No agent has said how far it acts. Whoever reads the decision topics decides that."];
  byId("trust").className = status.paused || status.trust === "ADVISE" ? "cautious" : "";
  fill("trust",
    node("div", {},
      node("h2", {}, status.paused ? `Paused. Level of trust: ${title.toLowerCase()}` : title),
      node("p", {}, status.paused ? "No new move or change of power starts until the cluster is resumed."
        : `${text} ${status.trust === "ADVISE" || (!status.trust && status.approval === "NONE") ? "" : APPROVAL[status.approval] ?? ""}`),
      status.awaited && node("p", {}, status.awaited),
      session.readOnly && node("p", { class: "small" }, `This page is read-only. ${session.readOnly}`)),
    actionButton(status.paused ? "resume" : "pause"));
}

/** The first few items, and the rest folded away. */
function firstAndRest(key, items, wrap, total = items.length) {
  const unlisted = total > items.length && node("p", {}, `And ${figure(total - items.length, 0)} more.`);
  return [wrap(items.slice(0, SHOWN_AT_FIRST)),
    total > SHOWN_AT_FIRST && folded(key, `${figure(total - SHOWN_AT_FIRST, 0)} more`, wrap(items.slice(SHOWN_AT_FIRST)), unlisted)];
}

function showAttention({ status, refused, proposals }) {
  const conditions = status.conditions ?? [];
  byId("attention").hidden = !conditions.length;
  const item = ({ subject, serverId, appIds, sinceMs, cause, remedy, command, steps }) => {
    const words = withButtons(remedy, { serverId, appIds, refused: refused[serverId], proposalIds: proposals.map(({ id }) => id) });
    const offered = command in OFFERED && !words.some((part) => part.dataset?.action === OFFERED[command]);
    return [
      appIds.includes(subject) ? [guestLink(subject), ": "] : serverId && [serverLink(serverId), ": "],
      cause, " ", node("b", {}, words), " ", node("span", { class: "small" }, `Since ${moment(sinceMs)}`),
      steps.length > 0 && bullets(steps),
      offered && node("div", { class: "actions" }, actionButton(OFFERED[command], serverId))];
  };
  const total = Object.values(status.conditionsByKind ?? {}).reduce((sum, number) => sum + number, 0);
  fill("attention-list", firstAndRest("attention", conditions.map(item), bullets, total));
}

function showOrders({ orders, orderCount }) {
  byId("orders").hidden = !orders.length;
  const item = ({ serverId, appId, text }) => (serverId ? [serverLink(serverId), ": ", withButtons(text, { serverId })]
    : [guestLink(appId), ": ", text, " ", actionButton("unpin", appId, { inline: true })]);
  fill("order-list", firstAndRest("orders", orders.map(item), bullets, orderCount));
}

function showImmovable({ immovable, immovableCount }) {
  byId("immovable").hidden = !immovable.length;
  fill("immovable-list", firstAndRest("immovable", immovable.map(({ appId, text }) => [guestLink(appId), ": ", text]), bullets, immovableCount));
}

function showMaintenance(maintenance) {
  byId("maintenance").hidden = !maintenance || ["DONE", "CANCELLED", "FAILED"].includes(maintenance.phase);
  if (byId("maintenance").hidden) return;
  fill("maintenance", node("h2", {}, `Maintenance: ${maintenance.done} of ${count(maintenance.servers, "server")} done`),
    node("p", {}, serverLink(maintenance.serverId), " has its turn. ", maintenance.explanation));
}

function proposalRow(proposal, paused) {
  const { id, phase, summary, steps, stepCount } = proposal;
  const state = { APPROVED: paused ? "Approved: it waits for the pause to end" : "Approved", STARTED: `Started: ${proposal.stepsDone} of ${count(stepCount, "step")} done` }[phase];
  return node("div", { class: "proposal" },
    node("div", {},
      node("b", {}, `${summary} `), state && badge(state, "busy"),
      folded(id, `${id}, offered at ${clock(proposal.offeredMs)}: why, and ${count(stepCount, "step")}`, node("p", {}, `Why: ${proposal.explanation}`),
        bullets([...steps.map((step) => step.text), ...(stepCount > steps.length ? [`And ${stepCount - steps.length} more`] : [])]))),
    node("div", { class: "actions" },
      phase === "OFFERED" && actionButton("approve", id, { about: summary }), phase !== "STARTED" && actionButton("reject", id, { about: summary })));
}

function showProposals({ status, proposals }) {
  byId("proposals").hidden = !proposals.length && !["POWER", "ALL"].includes(status.approval);
  fill("proposal-list", proposals.length ? firstAndRest("proposals", proposals.map((each) => proposalRow(each, status.paused)), (rows) => rows) : node("p", {}, "Nothing waits for approval."),
    status.proposals > 0 && !session.user && node("p", { class: "small" }, `${session.readOnly ? "Answer" : "Sign in to answer, or do so"} with 'lowtide approve ID' or 'lowtide reject ID'.`));
}

function showPlan({ status, plan }) {
  byId("plan").hidden = !plan?.steps.length;
  if (byId("plan").hidden) return;
  const advised = status.trust === "ADVISE";
  const saving = plan.savedWatts > 0 && node("p", {}, `${advised ? "If you carried it out, it would save" : "Carried out, it saves"} ${power(plan.savedWatts)}.`);
  fill("plan", node("h2", {}, advised ? "Advice" : "Planned or under way"), saving,
    firstAndRest("plan", plan.steps, bullets, Math.max(plan.steps.length, plan.moves + plan.wakes + plan.sleeps)));
}

function showFigures({ status, figures, steps }) {
  const { totals, failover } = status;
  byId("basis").textContent = figures ? `Against ${figures.baseline}, over ${figure(figures.hours)} h since ${moment(totals.sinceMs)}, at ${figures.rates}.` : "";
  showTiles("tiles", [
    [power(status.measuredWatts ?? status.watts), `drawn now, ${power(status.allAwakeWatts - status.watts)} less than with every server awake`],
    ...(figures ? [
      [`${figure(figures.savedKwh)} kWh`, `saved since ${new Date(totals.sinceMs).toLocaleDateString()}, ${figure(figures.savedPercent, 0)}% of the baseline`],
      [`${money(figures.savedMoney)} ${figures.currency}`, `saved, and ${figure(figures.savedCo2Kg)} kg CO₂`],
      [`${figure(figures.overloadPercent, 2)}%`, "of server time overloaded"],
    ] : []),
    [figure(steps), status.trust === "ADVISE" ? "steps advised, and not carried out" : "steps planned or under way"],
    ...(failover ? [[`N+${Math.max(failover.spareServers, failover.spareDomains ?? 0)}${failover.spareDomains ? ", by domains" : ""}`, failover.unprotected ? "does not hold"
      : `holds${failover.immovable ? `, but for ${figure(failover.immovable)} that cannot move` : ""}`]] : []),
  ]);
}

function showCharts(status, history) {
  const all = status.serversAwake + status.serversAsleep;
  const points = (field) => history.map((point) => [point.timeMs, point[field] < 0 ? null : Math.round(point[field])]);
  byId("power-source").textContent = `The gap between the lines is what sleeping servers save. ${status.serversMetered
    ? `Power is measured on ${status.serversMetered} of ${all} servers, and ${status.serversLearned} curves are learned.`
    : `Power is not measured, but worked out from ${status.wattsEstimated ? "generic" : "the given"} curves.`}`;
  showChart("power", {
    xAxis: timeAxis(history.map((point) => point.timeMs)),
    yAxis: { axisLabel: { formatter: power } },
    series: [
      line("By the curves", points("watts"), ACCENT, { areaStyle: { opacity: 0.15 } }),
      line("With every server awake", points("allAwakeWatts"), GREY),
      ...(status.serversMetered ? [line("Measured", points("measuredWatts"), "#3f6fb5")] : []),
    ],
  });
  showChart("classes", {
    xAxis: { data: CLASSES },
    yAxis: { minInterval: 1 },
    series: [{ type: "bar", label: { show: true, position: "top" }, data: status.appsByClass.map((value, index) => ({ value, itemStyle: { color: CLASS_COLOURS[index] } })) }],
  });
}

function showFederation(status, statuses) {
  byId("federation").hidden = !status.federation;
  if (!status.federation) return;
  fill("federation", node("h2", {}, `Federation ${status.federation}`),
    table(["Cluster", "Awake", "Power", "Price a kWh", "g CO₂ a kWh", "Handed out", "Taken in"],
      statuses.filter((each) => each.federation === status.federation).map((each) => [
        link({ cluster: each.clusterId }, each.clusterId), `${figure(each.serversAwake - each.serversSilent)} of ${figure(each.serversAwake + each.serversAsleep)}`,
        power(each.measuredWatts ?? each.watts), `${figure(each.rates.pricePerKwh, 3)} ${each.currency}`, figure(each.rates.co2GramsPerKwh, 0),
        figure(each.totals?.handedOut ?? 0), figure(each.totals?.takenIn ?? 0)])));
}

/** Each view fetches what it needs, and returns the function that shows it. */
async function loadCluster(statuses) {
  const [overview, history] = await Promise.all([get("page/overview", { search: place().search ?? "", page: place().page ?? 0 }), get("history")]);
  return () => {
    const { status, map } = overview;
    const among = (...conditions) => map.filter(([, condition]) => conditions.includes(condition)).length;
    const others = [[among("asleep"), "asleep"], [among("waking", "shutting-down"), "switching"],
      [among("off"), "off"], [among("silent"), "silent"], [among("in-doubt"), "in doubt"], [among("held"), "held"]];
    // Kafka keeps the list of servers for less long than the status.
    const [on, all] = map.length ? [among("on", "drained"), map.length] : [status.serversAwake - status.serversSilent, status.serversAwake + status.serversAsleep];
    heading(`${status.clusterId}: ${status.conditionsByKind?.NO_TELEMETRY ? "no server reports" : `${figure(on)} of ${count(all, "server")} on`}`,
      `${others.filter(([number]) => number).map(([number, what]) => `${figure(number)} ${what}. `).join("")}Policy ${status.customPolicy ?? status.policy.toLowerCase()}, as of ${clock(status.timeMs)}.`);
    showTrust(status);
    showAttention(overview);
    showOrders(overview);
    showMaintenance(status.maintenance);
    showProposals(overview);
    showPlan(overview);
    showServers(overview);
    showImmovable(overview);
    showFigures(overview);
    showCharts(status, history);
    showFederation(status, statuses);
  };
}
