// One viewer: its controls, its drawing, and its place in the address.

import { readAddress, writeAddress } from "./address.js";
import { drawChart } from "./chart.js";
import { setUpChooser } from "./chooser.js";
import { actionsOf, followGestures, spanOf } from "./gestures.js";
import { loadModel } from "./model.js";
import { drawPlanes } from "./planes.js";
import { drawReadout } from "./readout.js";
import { State } from "./state.js";

const PRINTED_WIDTH = 820;
// Browsers limit how often the address may change.
const ADDRESS_DELAY_MS = 150;

function setUpControls(root, state) {
  const { model } = state;
  const on = (selector, type, act) => {
    for (const control of root.querySelectorAll(selector)) control.addEventListener(type, () => act(control));
  };
  on("[data-action]", "click", ({ dataset }) => actionsOf(state)[dataset.action]());
  on("[data-switch] button", "click", (button) =>
    state.set({ [button.parentNode.dataset.switch]: button.value === "1" }),
  );
  on("button[data-cursor]", "click", ({ dataset }) =>
    state.place(Number(dataset.cursor), state.cursors[dataset.cursor]),
  );
  on("select", "change", (select) => state.set({ [select.name]: select.value }));
  const possible = {
    rms: model.channels.some((channel) => channel.wave),
    secondary: model.channels.some((channel) => channel.ratio !== 1),
    clock: model.clock !== null,
  };
  for (const group of root.querySelectorAll("[data-switch]")) group.hidden = !possible[group.dataset.switch];
  root.classList.toggle("no-cycles", !possible.rms);
  setUpChooser(root.querySelector(".chooser"), state);
  for (const menu of root.querySelectorAll(".menu")) {
    document.addEventListener("pointerdown", (event) => menu.contains(event.target) || menu.removeAttribute("open"));
    menu.addEventListener("keydown", (event) => {
      if (event.key !== "Escape") return;
      menu.open = false;
      menu.firstElementChild.focus();
    });
  }
}

function followLinks(article, root, state) {
  article.addEventListener("click", (event) => {
    const link = event.target.closest("[data-at]");
    if (!link || root.contains(link) || String(getSelection())) return;
    event.preventDefault();
    state.goTo(...spanOf(link));
    root.scrollIntoView({ block: "nearest" });
    root.querySelector(".chart").focus({ preventScroll: true });
  });
}

export async function mountViewer(article) {
  const root = article.querySelector(".viewer");
  if (!root || root.dataset.mounted) return;
  root.dataset.mounted = "loading";
  const chart = root.querySelector(".chart");
  const isOpen = () => !article.id || readAddress().place === article.id;
  let [frame, drawing, noting, printing] = [null, 0, 0, false];
  const draw = () => {
    const width = printing ? PRINTED_WIDTH : chart.parentNode.clientWidth;
    if (!width || !isOpen()) return;
    frame = drawChart(chart, state, width);
    drawReadout(root, state);
    drawPlanes(root, state);
    for (const button of root.querySelectorAll("[data-switch] button")) {
      button.setAttribute("aria-pressed", state[button.parentNode.dataset.switch] === (button.value === "1"));
    }
  };
  const redraw = () => {
    cancelAnimationFrame(drawing);
    drawing = requestAnimationFrame(draw);
  };
  const state = new State(await loadModel(root), () => {
    redraw();
    clearTimeout(noting);
    noting = setTimeout(() => isOpen() && writeAddress(article.id, state.address), ADDRESS_DELAY_MS);
  });
  const restore = () => {
    if (isOpen()) state.restore(readAddress().values);
    draw();
  };
  setUpControls(root, state);
  followGestures(chart, state, () => frame);
  followLinks(article, root, state);
  addEventListener("hashchange", restore);
  addEventListener("resize", redraw);
  for (const type of ["beforeprint", "afterprint"]) {
    addEventListener(type, () => {
      printing = type === "beforeprint";
      draw();
    });
  }
  restore();
  redraw(); // The first drawing may have brought a scroll bar.
  root.dataset.mounted = "ready";
}
