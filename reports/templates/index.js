"use strict";
const table = document.getElementById("index");
const [search, kind, count] = ["search", "kind", "count"].map((id) => document.getElementById(id));
const rows = [...table.tBodies[0].rows];
const texts = rows.map((row) => [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase());
const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });

function filter() {
  const words = search.value.toLowerCase().split(/\s+/);
  rows.forEach((row, k) => {
    row.hidden = !words.every((word) => texts[k].includes(word)) || (kind.value !== "" && row.dataset.kind !== kind.value);
  });
  count.value = `${rows.filter((row) => !row.hidden).length} / ${rows.length}`;
}

function sort(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const compare = heading.classList.contains("number") ? (a, b) => a - b : collator.compare;
  const keyed = rows.map((row) => {
    const cell = row.cells[heading.cellIndex];
    return [cell.dataset.value ?? cell.textContent, row];
  });
  // Rows with no value go last, either way.
  keyed.sort(([a], [b]) => (a === "") - (b === "") || sign * compare(a, b));
  const body = document.createElement("tbody");
  for (const [, row] of keyed) body.append(row);
  table.tBodies[0].replaceWith(body);
}

for (const heading of table.tHead.rows[0].cells) heading.addEventListener("click", () => sort(heading));
for (const control of [search, kind]) control.addEventListener("input", filter);
filter();
