// The list from which channels are chosen.

import { html, put } from "./dom.js";
import { words } from "./numbers.js";

export function setUpChooser(chooser, state) {
  const [search, list] = [chooser.querySelector("[type=search]"), chooser.querySelector(".list")];
  const items = state.offered.map((item) => {
    const box = html("input", { type: "checkbox" });
    box.addEventListener("change", () => {
      state.shown[box.checked ? "add" : "delete"](item);
      state.changed();
    });
    const about = item.changes ? words[item.changes.length ? "status" : "unchanged"] : item.plot;
    const label = html(
      "label",
      {},
      box,
      html("span", {}, item.name),
      html("small", {}, about === item.name ? item.unit : about),
    );
    return { item, box, label, text: `${item.name} ${about}`.toLowerCase() };
  });
  const refresh = () => {
    const wanted = search.value.toLowerCase().split(/\s+/);
    for (const { item, box, label, text } of items) {
      label.hidden = !wanted.every((word) => text.includes(word));
      box.checked = state.shown.has(item);
    }
  };
  const choices = {
    found: () => [...state.shown, ...items.filter(({ label }) => !label.hidden).map(({ item }) => item)],
    none: () => [],
    usual: () => state.offered.filter((item) => item.shown),
  };
  for (const button of chooser.querySelectorAll("button")) {
    button.addEventListener("click", () => {
      state.set({ shown: new Set(choices[button.value]()) });
      refresh();
    });
  }
  put(
    list,
    items.map(({ label }) => label),
  );
  search.addEventListener("input", refresh);
  chooser.addEventListener("toggle", () => {
    refresh();
    if (chooser.open) search.focus();
  });
}
