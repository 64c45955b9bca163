// The list from which channels are chosen.

import { html, put } from "./dom.js";
import { words } from "./numbers.js";

export function setUpChooser(chooser, state) {
  const [search, list] = [chooser.querySelector("[type=search]"), chooser.querySelector(".list")];
  const options = state.offered.map((signal) => {
    const box = html("input", { type: "checkbox" });
    box.addEventListener("change", () => {
      state.shown[box.checked ? "add" : "delete"](signal);
      state.changed();
    });
    const about = signal.changes ? words[signal.changes.length ? "status" : "unchanged"] : signal.plot;
    const label = html(
      "label",
      {},
      box,
      html("span", {}, signal.name),
      html("small", {}, about === signal.name ? signal.unit : about),
    );
    return { signal, box, label, text: `${signal.name} ${about}`.toLowerCase() };
  });
  const refresh = () => {
    const wanted = search.value.toLowerCase().split(/\s+/);
    for (const { signal, box, label, text } of options) {
      label.hidden = !wanted.every((word) => text.includes(word));
      box.checked = state.shown.has(signal);
    }
  };
  const choices = {
    found: () => [...state.shown, ...options.filter(({ label }) => !label.hidden).map(({ signal }) => signal)],
    none: () => [],
    usual: () => state.offered.filter((signal) => signal.shown),
  };
  for (const button of chooser.querySelectorAll("button")) {
    button.addEventListener("click", () => {
      state.set({ shown: new Set(choices[button.value]()) });
      refresh();
    });
  }
  put(
    list,
    options.map(({ label }) => label),
  );
  search.addEventListener("input", refresh);
  chooser.addEventListener("toggle", () => {
    refresh();
    if (chooser.open) search.focus();
  });
}
