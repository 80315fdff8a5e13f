// The report of a what-if from an inventory.
"use strict";

const { title, command, notes, summary } = JSON.parse(byId("data").textContent);
const { total, clusters, currency } = summary;

const loadName = (load) => ["As exported", "Twice", "Three times"][load.factor - 1];
const savings = (load) => [`${figure(load.saved_kwh_per_year, 0)} kWh`, `${figure(load.saved_money_per_year, 0)} ${currency}`, `${figure(load.saved_co2_kg_per_year, 0)} kg`];
const SAVINGS = ["Energy saved a year", "Money saved a year", "CO₂ avoided a year"];

function clusterSection(cluster) {
  const row = (load) => [loadName(load), `${load.cpu_percent}%`, load.servers_needed + (load.problem ? ` (${load.problem})` : ""), ...savings(load),
    `Could be off: ${load.could_be_off.join(", ") || "none"}`];
  return node("section", { class: "cluster" },
    node("h2", {}, cluster.name),
    node("p", {}, `${count(cluster.servers, "host")} and ${count(cluster.apps, "guest")}, with ${cluster.memory_percent}% of the memory promised.`),
    cluster.why_no_saving ? node("p", { class: "warning" }, `No saving: ${cluster.why_no_saving}.`)
      : table(["Load", "CPU", "Hosts needed", ...SAVINGS, "Hosts"], cluster.loads.map(row)));
}

const [exported, , highest] = total.loads;
const withheld = clusters.filter((cluster) => cluster.why_no_saving).map((cluster) => cluster.name);
const off = (load) => total.servers - load.servers_needed;
const texts = {
  title,
  command,
  headline: `${off(exported) ? figure(off(exported), 0) : "None"} of ${count(total.servers, "host")} could be off`,
  subline: `${count(total.apps, "guest")} in ${count(clusters.length, "cluster")}, at the load that was exported. At three times that load, ${off(highest) ? figure(off(highest), 0) : "none"} could.`,
  warning: `No saving is given for ${withheld.join(", ")}. The cause is below.`,
  basis: summary.basis,
  caution: summary.caution,
};
Object.entries(texts).forEach(([id, text]) => { byId(id).textContent = text; });
byId("warning").hidden = !withheld.length;
showTiles("tiles", savings(exported).map((value, index) => [value, ["energy saved a year", "money saved a year", "CO₂ avoided a year"][index]]));
showTable("total", ["Load", "Hosts needed", ...SAVINGS], total.loads.map((load) => [loadName(load), `${load.servers_needed} of ${total.servers}`, ...savings(load)]));
byId("clusters").append(...clusters.map(clusterSection));
showList("assumed", summary.assumed);
showList("notes", notes);
