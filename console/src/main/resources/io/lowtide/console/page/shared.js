// What the status page and the reports share. Users' text only ever becomes text nodes or canvas text.
"use strict";

const REGIONS = ["R1 far too low", "R2 low", "R3 optimal", "R4 high", "R5 far too high"];
const REGION_COLOURS = ["#3f6fb5", "#9dc1e6", "#3aa58b", "#f0b64d", "#cf4a3c"];
// The adaptive policy fills calm servers past the paper's optimal region on purpose, so its colours go by load.
const LOADS = ["under 25%", "25-50%", "50-75%", "75-100%", "overloaded"];
const LOAD_COLOURS = ["#d3e9e6", "#8fcac3", "#3f9f97", "#0b625e", "#cf4a3c"];
const CLASSES = ["RI", "MI", "S", "MD", "RD"];
const CLASS_COLOURS = ["#7a5aa6", "#c3aee0", "#b4c0c7", "#9dc1e6", "#3f6fb5"];
const ACCENT = "#0b7a75";
const GREY = "#8b9aa3";

const byId = (id) => document.getElementById(id);

function element(tag, text, className) {
  const node = document.createElement(tag);
  node.textContent = text;
  node.className = className || "";
  return node;
}

function figure(value, decimals) {
  return value.toLocaleString("en", { maximumFractionDigits: decimals ?? (Math.abs(value) < 100 ? 1 : 0) });
}

const money = (value) => value.toLocaleString("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });

function showTiles(id, tiles) {
  byId(id).replaceChildren(...tiles.map(([value, label]) => {
    const tile = element("div", "", "tile");
    tile.append(element("b", value), element("span", label));
    return tile;
  }));
}

function showList(id, texts) {
  byId(id).replaceChildren(...texts.map((text) => element("li", text)));
}

function showTable(id, columns, rows) {
  const line = (tag, cells) => {
    const row = element("tr", "");
    row.append(...cells.map((cell) => element(tag, cell)));
    return row;
  };
  const head = element("thead", "");
  const body = element("tbody", "");
  head.append(line("th", columns));
  body.append(...rows.map((cells) => line("td", cells)));
  byId(id).replaceChildren(head, body);
}

// A table with a search box `<id>-search` and a count `<id>-count`. It draws only the first matches.
function showSearchable(id, columns, rows) {
  const search = byId(`${id}-search`);
  const texts = rows.map((cells) => cells.join(" ").toLowerCase());
  search.oninput = () => {
    const words = search.value.toLowerCase().split(/\s+/);
    const found = rows.filter((_, index) => words.every((word) => texts[index].includes(word)));
    showTable(id, columns, found.slice(0, 200));
    byId(`${id}-count`).textContent =
      `${figure(found.length, 0)} of ${figure(rows.length, 0)}${found.length > 200 ? "; the first 200 are shown" : ""}`;
  };
  search.oninput();
}

function showChart(id, option) {
  const chart = echarts.getInstanceByDom(byId(id)) || echarts.init(byId(id));
  chart.setOption({
    animation: false,
    aria: { enabled: true },
    grid: { left: 8, right: 16, top: 52, bottom: 8, containLabel: true },
    legend: { top: 0, left: 0, itemWidth: 14, itemHeight: 9, icon: "roundRect" },
    ...option,
    tooltip: { trigger: "axis", renderMode: "richText", confine: true, ...option.tooltip },
  }, true);
}

function line(name, data, color, more) {
  return { name, data, color, type: "line", showSymbol: false, lineStyle: { width: 1.6 }, ...more };
}

addEventListener("resize", () => document.querySelectorAll(".chart").forEach((node) => echarts.getInstanceByDom(node)?.resize()));
