// The picture of a cluster: a card for each server, and for a large cluster a map of all of them.
"use strict";

const CONDITIONS = {
  on: ["On", "good"], waking: ["Waking", "busy"], "shutting-down": ["Shutting down", "busy"], asleep: ["Asleep", "quiet"], off: ["Off", "bad"],
  silent: ["Silent", "bad"], "in-doubt": ["In doubt", "bad"], held: ["Held", "bad"], drained: ["Drained", "busy"],
};
const MAP_COLOURS = { quiet: "#e4e9ec", busy: "#f0b64d", bad: "#7a2ea0" };

/** Set while what has been typed is not yet in the address. */
let searchTimer;

function conditionBadge({ condition, status }) {
  const [text, kind] = CONDITIONS[condition];
  return badge(condition === "drained" && !status.empty ? "Draining" : text, kind);
}

/** The solid part is real. What a plan would add or take away is hatched. */
function meter(name, text, now, change, limit) {
  const part = (kind, amount) => amount > 0 && node("i", { class: kind, style: `width:${Math.min(100, (100 * amount) / limit).toFixed(1)}%` });
  const leaving = Math.min(now, Math.max(0, -change));
  return node("div", { class: "meter" },
    node("span", {}, name), node("span", {}, text),
    limit > 0 && node("div", { class: now > limit * 1.001 ? "bar over" : "bar", "aria-hidden": "true" }, part("real", now - leaving), part("less", leaving), part("more", change)));
}

function meters({ status, reports, plannedChangeMhz, plannedChangeMib }) {
  const promised = status.residentMemoryMib ?? status.memoryMib;
  const limit = status.memoryLimitMib;
  const load = `${figure((100 * status.demandMhz) / status.capacityMhz, 0)}% of ${cpu(status.capacityMhz)}`;
  return [
    meter("CPU", reports ? load : cpu(status.capacityMhz), reports ? status.demandMhz : 0, plannedChangeMhz, status.capacityMhz),
    meter("Memory", (limit ? `${memory(promised)} of ${memory(limit)}` : memory(promised)) + (status.memoryUsedMib == null ? "" : `, ${memory(status.memoryUsedMib)} in use`),
      promised, plannedChangeMib, limit),
  ];
}

function guestChips({ status, guests, arriving, arrivingCount, stopped, exact }) {
  const chip = (guest, kind, note) => link({ guest: guest.appId }, guest.appId + note, { class: `chip ${kind}${exact.includes(guest.appId) ? " exact" : ""}`, "data-key": `${status.serverId} ${guest.appId}` });
  const more = (number, what) => number > 0 && link({ server: status.serverId }, `${figure(number, 0)} more${what}`, { "data-key": `${status.serverId} more${what}` });
  return node("div", { class: "chips" },
    guests.map((guest) => chip(guest, guest.stuck ? "stuck" : guest.targetServerId ? "leaving" : "", guest.targetServerId ? ` → ${guest.targetServerId}` : guest.pinnedByCommand ? " (pinned)" : "")),
    more(status.apps - guests.length, ""),
    arriving.map((guest) => chip(guest, "arriving", ` ← ${guest.serverId}`)),
    more(arrivingCount - arriving.length, " to come"),
    stopped.map((appId) => chip({ appId }, "stopped", " (stopped)")));
}

const commandsFor = (status) => ({ serverId: status.serverId, refused: status.refusedCommands });

function serverCard(card) {
  const { status } = card;
  return node("article", { class: `card ${CONDITIONS[card.condition][1]}` },
    node("h3", {}, link({ server: status.serverId }, status.serverId, { class: card.exact.includes(status.serverId) && "exact" }), node("small", {}, power(status.measuredWatts ?? status.watts)), conditionBadge(card)),
    meters(card), guestChips(card),
    card.planned && node("p", { class: "planned" }, card.planned),
    status.order && node("p", { class: "planned" }, withButtons(status.order, commandsFor(status))),
    status.explanation !== "Asleep." && node("p", { class: "why" }, withButtons(status.explanation, commandsFor(status))));
}

/** A square for each server, in the order of their names. The cards and the search lead to the same places by keyboard. */
function showMap(squares) {
  const canvas = byId("map");
  const width = canvas.parentNode.clientWidth;
  const size = Math.max(5, Math.min(22, Math.floor(Math.sqrt((width * 220) / squares.length))));
  const columns = Math.max(1, Math.floor(width / size));
  const height = size * Math.ceil(squares.length / columns);
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  const groups = new Map([...LOADS.map((name, index) => [name, LOAD_COLOURS[index]]),
    ["asleep", MAP_COLOURS.quiet], ["switching or drained", MAP_COLOURS.busy], ["in trouble", MAP_COLOURS.bad]].map(([name, colour]) => [name, { colour, servers: 0 }]));
  squares.forEach(([, condition, load, planned], index) => {
    const group = groups.get({ good: LOADS[Math.min(4, Math.floor(load / 25))], quiet: "asleep", busy: "switching or drained", bad: "in trouble" }[CONDITIONS[condition][1]]);
    const [x, y] = [size * (index % columns), size * Math.floor(index / columns)];
    group.servers += 1;
    pen.fillStyle = group.colour;
    pen.fillRect(x, y, size - 1, size - 1);
    pen.fillStyle = "#17262e";
    if (planned) pen.fillRect(x + (size - 1) / 3, y + (size - 1) / 3, (size - 1) / 3, (size - 1) / 3);
  });
  const present = [...groups].filter(([, group]) => group.servers);
  canvas.setAttribute("aria-label", `All servers: ${present.map(([name, group]) => `${group.servers} ${name}`).join(", ")}`);
  fill("map-legend", present.map(([name, group]) => node("span", {}, node("i", { style: `background:${group.colour}` }), `${name}: ${figure(group.servers, 0)}`)),
    squares.some((square) => square[3]) && node("span", {}, "▪ a change of power is planned"));
  const at = (event) => (event.offsetX < columns * size ? squares[columns * Math.floor(event.offsetY / size) + Math.floor(event.offsetX / size)] : undefined);
  canvas.onmousemove = (event) => { canvas.title = at(event) ? `${at(event)[0]}: ${CONDITIONS[at(event)[1]][0]}, ${at(event)[2]}%` : ""; };
  canvas.onclick = (event) => at(event) && location.assign(serverLink(at(event)[0]).href);
}

function showServers({ status, map, servers, found, page, pages }) {
  if (searchTimer === undefined) byId("servers-search").value = place().search ?? "";
  byId("servers-note").hidden = map.length > 0 || status.serversAwake + status.serversAsleep === 0;
  byId("servers-note").textContent = "The servers are listed at each plan, and that list is kept for two hours. There is none from that time.";
  byId("map-box").hidden = map.length <= 24;
  if (!byId("map-box").hidden) showMap(map);
  fill("servers", servers.map(serverCard));
  const turn = (text, to) => pages > 1 && node("button", { type: "button", "data-key": text, "data-page": String(Math.max(0, Math.min(pages - 1, to))) }, text);
  fill("servers-count", turn("Previous", page - 1),
    node("span", {}, `${figure(found, 0)} of ${count(map.length, "server")}${pages > 1 ? `, page ${page + 1} of ${pages}` : ""}`), turn("Next", page + 1));
}

/** The search and the page are a part of the address, so that Back returns to them. */
function lookAt(search, page) {
  history.replaceState(history.state, "", `#${new URLSearchParams({ cluster: clusterId, ...(search && { search }), ...(page > 0 && { page }) })}`);
  tryRefresh();
}

byId("servers-count").onclick = ({ target }) => {
  if (!target.dataset.page) return;
  byId("servers-search").scrollIntoView();
  lookAt(byId("servers-search").value, Number(target.dataset.page));
};

byId("servers-search").oninput = ({ target }) => {
  clearTimeout(searchTimer);
  const typedIn = location.hash;
  searchTimer = setTimeout(() => {
    searchTimer = undefined;
    if (location.hash === typedIn) lookAt(target.value, 0);
  }, 200);
};
