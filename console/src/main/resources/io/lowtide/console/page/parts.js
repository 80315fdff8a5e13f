// What the views of the status page are built from. Users' text only ever becomes text nodes or attribute values.
"use strict";

/** The view that the address names. Its keys are cluster, and one of server, guest and view, or else the servers' search and page. */
const place = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
let clusterId;

/** The service's clock at its last answer. The browser's own may be wrong. */
let serviceNowMs = 0;

async function request(path, body) {
  const token = sessionStorage.getItem("token");
  const response = await fetch(`api/v1/${path}`, {
    method: body ? "POST" : "GET",
    headers: { ...(token && { Authorization: `Bearer ${token}` }), ...(body && { "Content-Type": "application/json" }) },
    body: body && JSON.stringify(body),
    // A command waits up to 15 s for its leader.
    signal: AbortSignal.timeout(30000),
  });
  const answer = await response.json();
  if (!response.ok) throw Object.assign(new Error(answer.error), { status: response.status });
  return answer;
}

const clusterPath = (route, cluster = clusterId) => `clusters/${encodeURIComponent(cluster)}/${route}`;
const get = (route, query = {}) => request(`${clusterPath(route)}?${new URLSearchParams(query)}`);

/** Replaces an element's content if that has changed. The focus and what was unfolded stay, by their data-key. */
function fill(id, ...children) {
  const box = byId(id);
  const next = node("div", {}, children);
  const keyed = (root, key) => [...root.querySelectorAll("[data-key]")].find((each) => each.dataset.key === key);
  box.querySelectorAll("details[open] > summary").forEach((open) => keyed(next, open.dataset.key)?.parentNode.setAttribute("open", ""));
  if (next.innerHTML === box.innerHTML) return;
  const focused = box.contains(document.activeElement) && document.activeElement.dataset.key;
  box.replaceChildren(...next.childNodes);
  if (focused) keyed(box, focused)?.focus({ preventScroll: true });
}

function link(target, text, attributes = {}) {
  const href = `#${new URLSearchParams({ cluster: clusterId, ...target })}`;
  return node("a", { href, "data-key": href, ...attributes }, text);
}

const serverLink = (id) => link({ server: id }, id);
const guestLink = (id) => link({ guest: id }, id);
const badge = (text, kind) => node("span", { class: `badge ${kind}` }, text);
const folded = (key, title, ...content) => node("details", {}, node("summary", { "data-key": key }, title), content);
const bullets = (items) => node("ul", {}, items.map((item) => node("li", {}, item)));
const facts = (rows) => node("dl", {}, rows.filter(Boolean).map(([name, value]) => node("div", {}, node("dt", {}, name), node("dd", {}, value))));

const memory = (mib) => (mib > 0 && mib < 1024 ? `${figure(mib, 0)} MiB` : mib >= 1 << 20 ? `${figure(mib / (1 << 20))} TiB` : `${figure(mib / 1024)} GiB`);
const cpu = (mhz) => (Math.abs(mhz) < 1000 ? `${figure(mhz, 0)} MHz` : `${figure(mhz / 1000)} GHz`);
const power = (watts) => (Math.abs(watts) < 10000 ? `${figure(watts, 0)} W` : `${figure(watts / 1000)} kW`);
const moment = (timeMs) => new Date(timeMs).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
const sameDay = (oneMs, otherMs) => new Date(oneMs).toDateString() === new Date(otherMs).toDateString();
const clock = (timeMs) => (sameDay(timeMs, serviceNowMs) ? new Date(timeMs).toLocaleTimeString([], { timeStyle: "short" }) : moment(timeMs));

function span(ms) {
  if (ms < 90000) return `${figure(ms / 1000, 0)} s`;
  return ms < 5400000 ? `${figure(ms / 60000, 0)} min` : `${figure(ms / 3600000)} h`;
}

function heading(title, subline) {
  byId("headline").textContent = title;
  document.title = `${title} - Lowtide`;
  fill("subline", subline);
}

/** Times of another day than today need their date. */
const timeAxis = (timesMs) => ({
  type: "time", splitNumber: 4,
  axisLabel: { hideOverlap: true, ...(timesMs.some((timeMs) => !sameDay(timeMs, serviceNowMs)) && { formatter: "{HH}:{mm}\n{d} {MMM}" }) },
});

const shellWord = (text) => (/^[\w.][\w.-]*$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);
