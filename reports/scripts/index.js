// The batch index. Its rows wait as text in a noscript element, and only those in view become elements.

import { readAddress, writeAddress } from "./address.js";
import { html, put, svg } from "./dom.js";

const PAGE_ROWS = 200;
const MOST_PRINTED = 2000;
const MOST_STATIONS = 2000;
const [FILE, STATION, DATE] = [0, 1, 2];
const STATION_MARK = " ⇄ ";
const FIRST_FIGURE = 6;
const ENTITIES = { "&lt;": "<", "&gt;": ">", "&quot;": '"', "&#x27;": "'", "&amp;": "&" };
const unescaped = (text) => (text.includes("&") ? text.replace(/&[^;]+;/g, (entity) => ENTITIES[entity]) : text);

// A line as page/index.py writes it. Its text is escaped, so every quote and angle bracket in it is ours.
function parseRow(line) {
  const [head, ...cells] = line.split("<td>");
  const [cause, certainty, ...figures] = head.split('"')[1].split("|");
  const [, link, , file] = cells[FILE].split('"');
  const dots = figures.pop();
  return {
    line,
    cause,
    certainty,
    dots,
    link,
    keys: [file, ...cells.slice(1, FIRST_FIGURE)].map(unescaped).concat(figures),
  };
}

const indexTable = document.getElementById("index");
const filters = document.getElementById("filters");
const moreButton = document.getElementById("more");
const allRows = (document.getElementById("rows").textContent.match(/^<tr data-keys.*/gm) ?? []).map(parseRow);
const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });
let [sortedRows, foundRows] = [allRows, allRows];

function listRows(count) {
  // The lines were escaped when the page was written.
  indexTable.tBodies[0].innerHTML = foundRows
    .slice(0, count)
    .map((row) => row.line)
    .join("");
  moreButton.hidden = count >= foundRows.length;
}

// Events too close to tell apart share a point, which leads to the first of their records.
function plotRows() {
  const plot = document.querySelector("main .dots");
  const cell = foundRows.length > 2000 ? 5 : 1;
  const points = new Map();
  for (const row of foundRows) {
    row.points ??= row.dots ? row.dots.split(" ").map((dot) => dot.split(",").map(Number)) : [];
    for (const [cx, cy, within] of row.points) {
      const key = Math.round(cx / cell) * 1000 + Math.round(cy / cell);
      if (points.has(key)) points.get(key).others++;
      else points.set(key, { cx, cy, within, row, others: 0 });
    }
  }
  const link = ({ cx, cy, within, row, others }) =>
    svg(
      "a",
      { href: unescaped(row.link), tabindex: -1 },
      svg("title", {}, `${row.keys[FILE]}${others ? ` (+${others})` : ""}\n${row.keys[FIRST_FIGURE - 1]}`),
      svg("circle", { cx, cy, r: 3.5, class: within ? "within" : "outside" }),
    );
  if (plot) put(plot, [...points.values()].map(link));
}

function filterRows() {
  const { search, cause, certainty, station, from, to } = Object.fromEntries(new FormData(filters));
  const wanted = search.toLowerCase().split(/\s+/).filter(Boolean);
  const hasWords = (row) => {
    row.text ??= row.keys.slice(0, FIRST_FIGURE).join(" ").toLowerCase();
    return wanted.every((word) => row.text.includes(word));
  };
  foundRows = sortedRows.filter(
    (row) =>
      (!cause || row.cause === cause) &&
      (!certainty || row.certainty === certainty) &&
      (!station || row.keys[STATION].split(STATION_MARK).includes(station)) &&
      (!from || row.keys[DATE] >= from) &&
      (!to || (row.keys[DATE] && row.keys[DATE].slice(0, 10) <= to)) &&
      (!wanted.length || hasWords(row)),
  );
  document.getElementById("count").value = `${foundRows.length} / ${allRows.length}`;
  listRows(PAGE_ROWS);
  plotRows();
}

function sortRows(heading) {
  const [column, sign] = [heading.cellIndex, heading.getAttribute("aria-sort") === "ascending" ? -1 : 1];
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const keyOf = (row) => (column === FILE ? row.keys[FILE].replace(/.*[/\\]/, "") : row.keys[column]);
  const numeric = column >= FIRST_FIGURE;
  const keyed = allRows.map((row) => [keyOf(row), row]);
  // Rows with no value go last, either way.
  const known = keyed.filter(([key]) => key !== "").map(([key, row]) => [numeric ? Number(key) : key, row]);
  known.sort(([a], [b]) => sign * (numeric ? a - b : collator.compare(a, b)));
  sortedRows = [...known, ...keyed.filter(([key]) => key === "")].map(([, row]) => row);
  filterRows();
}

function noteFilters() {
  filterRows();
  writeAddress("", Object.fromEntries(new FormData(filters)));
}

const stations = [...new Set(allRows.flatMap((row) => row.keys[STATION].split(STATION_MARK)))]
  .filter(Boolean)
  .sort(collator.compare);
filters.elements.station.append(...stations.slice(0, MOST_STATIONS).map((value) => html("option", { value }, value)));
for (const control of readAddress().place ? [] : filters.querySelectorAll("[name]")) {
  control.value = readAddress().values.get(control.name) ?? "";
}
for (const heading of indexTable.tHead.rows[0].cells) heading.addEventListener("click", () => sortRows(heading));
for (const chip of document.querySelectorAll(".kinds button")) {
  chip.addEventListener("click", () => {
    filters.elements.cause.value = filters.elements.cause.value === chip.value ? "" : chip.value;
    noteFilters();
  });
}
filters.addEventListener("input", noteFilters);
filters.addEventListener("submit", (event) => event.preventDefault());
moreButton.addEventListener("click", () => listRows(2 * indexTable.tBodies[0].rows.length));
addEventListener("beforeprint", () => listRows(Math.max(MOST_PRINTED, indexTable.tBodies[0].rows.length)));
document.documentElement.classList.add("scripted");
filterRows();
