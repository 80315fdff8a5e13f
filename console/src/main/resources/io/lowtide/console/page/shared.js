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

/** Children that are null, false or empty are left out, and so are such attributes. */
function node(tag, attributes, ...children) {
  const made = document.createElement(tag);
  Object.entries(attributes).filter(([, value]) => value).forEach(([name, value]) => made.setAttribute(name, value));
  made.append(...children.flat(Infinity).filter(Boolean));
  return made;
}

function figure(value, decimals) {
  return value.toLocaleString("en", { maximumFractionDigits: decimals ?? (Math.abs(value) < 100 ? 1 : 0) });
}

const money = (value) => value.toLocaleString("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });

const count = (number, noun) => `${figure(number, 0)} ${noun}${number === 1 ? "" : "s"}`;

/** On a narrow screen each row becomes a block, with the columns' names beside the values. */
function table(columns, rows) {
  return node("table", { class: "stacking" },
    node("thead", {}, node("tr", {}, columns.map((name) => node("th", { scope: "col" }, name)))),
    node("tbody", {}, rows.map((cells) => node("tr", {}, cells.map((cell, index) => node("td", { "data-column": columns[index] }, cell))))));
}

const showTiles = (id, tiles) => byId(id).replaceChildren(...tiles.map(([value, label]) => node("div", { class: "tile" }, node("b", {}, value), node("span", {}, label))));
const showList = (id, items) => byId(id).replaceChildren(...items.map((item) => node("li", {}, item)));
const showTable = (id, columns, rows) => byId(id).replaceChildren(table(columns, rows));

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

function resizeCharts(size) {
  for (const box of document.querySelectorAll(".chart")) {
    const chart = echarts.getInstanceByDom(box);
    chart?.resize(size);
    // A chart is otherwise painted with the next frame, which printing does not wait for.
    chart?.getZr().flush();
  }
}
addEventListener("resize", () => resizeCharts());

// Paper has no folds to open, and a chart is not drawn again for its width. Both are seen to beforehand.
const PRINTED_CHART_PX = 640;
addEventListener("beforeprint", () => {
  document.querySelectorAll("details:not([open]):not(.aside)").forEach((fold) => { fold.open = true; fold.dataset.printed = ""; });
  resizeCharts({ width: PRINTED_CHART_PX });
});
addEventListener("afterprint", () => {
  document.querySelectorAll("details[data-printed]").forEach((fold) => { fold.open = false; delete fold.dataset.printed; });
  resizeCharts({ width: "auto" });
});
