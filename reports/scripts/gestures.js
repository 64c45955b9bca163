// Wheel, pointer and keys on the chart.

import { svgBox } from "./dom.js";
import { clamp } from "./numbers.js";

const CLICK_PIXELS = 4;

export const spanOf = (element) => element.dataset.at.split(",").map(Number);

function pointOf(event, chart, frame) {
  const box = chart.getBoundingClientRect();
  const [x, y] = [event.clientX - box.left, event.clientY - box.top].map((at) => (at * frame.total) / box.width);
  return { x, y, share: clamp((x - frame.left) / frame.width, 0, 1) };
}

const timeAt = (state, point) => state.view[0] + point.share * state.span;

// What a press begins: `move` follows the pointer, `end` a drag and `click` a press that never moved.
function gesture(event, from, state, chart, frame) {
  const [cursor, finding] = ["[data-cursor]", "[data-at]"].map((selector) => event.target.closest(selector));
  if (from.y > frame.overviewTop) {
    const { start, end } = state.model;
    const move = (point) => state.pan(start + point.share * (end - start) - timeAt(state, { share: 0.5 }));
    return { move, click: move };
  }
  if (cursor) {
    const k = Number(cursor.dataset.cursor);
    return { move: (point) => state.place(k, timeAt(state, point)), click: () => state.set({ active: k }) };
  }
  const click = () => (finding ? state.goTo(...spanOf(finding)) : state.place(state.active, timeAt(state, from)));
  const held = timeAt(state, from);
  if (!event.shiftKey) return { click, move: (point) => state.pan(held - timeAt(state, point)) };
  const move = (point) => {
    chart.querySelector(".selection")?.remove();
    chart.append(svgBox(Math.min(from.x, point.x), 0, Math.abs(point.x - from.x), frame.overviewTop, "selection"));
  };
  return { click, move, end: (point) => state.show(...[held, timeAt(state, point)].sort((a, b) => a - b)) };
}

function followPointers(chart, state, frame) {
  const pointers = new Map();
  let current = null;
  chart.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    const from = pointOf(event, chart, frame());
    pointers.set(event.pointerId, from);
    current = pointers.size === 1 ? { ...gesture(event, from, state, chart, frame()), from } : null;
    chart.setPointerCapture(event.pointerId);
  });
  chart.addEventListener("pointermove", (event) => {
    const [before, point] = [pointers.get(event.pointerId), pointOf(event, chart, frame())];
    if (!before) return;
    pointers.set(event.pointerId, point);
    const other = [...pointers.values()].find((pointer) => pointer !== point);
    if (other) {
      const apart = ({ x }) => Math.max(Math.abs(x - other.x), 20);
      state.zoom(apart(before) / apart(point), timeAt(state, other));
    } else if (current && (current.moved || Math.abs(point.x - current.from.x) > CLICK_PIXELS)) {
      current.moved = true;
      current.move(point);
    }
  });
  for (const type of ["pointerup", "pointercancel"]) {
    chart.addEventListener(type, (event) => {
      if (current && type === "pointerup") current[current.moved ? "end" : "click"]?.(pointOf(event, chart, frame()));
      pointers.delete(event.pointerId);
      current = null;
    });
  }
}

export function actionsOf(state) {
  const about = () => (state.at > state.view[0] && state.at < state.view[1] ? state.at : timeAt(state, { share: 0.5 }));
  return {
    in: () => state.zoom(0.5, about()),
    out: () => state.zoom(2, about()),
    event: () => state.show(...state.model.view),
    whole: () => state.show(state.model.start, state.model.end),
  };
}

function keysOf(state, event) {
  const actions = actionsOf(state);
  const sample = (sign) => () => state.place(state.active, state.at, sign);
  const cycle = (sign) => () => state.place(state.active, state.at + sign * (state.model.cycle ?? state.span / 10));
  const arrow = (sign) => (event.shiftKey ? sample(sign) : () => state.pan((sign * state.span) / 10));
  return {
    ArrowLeft: arrow(-1),
    ArrowRight: arrow(1),
    "[": cycle(-1),
    "]": cycle(1),
    "+": actions.in,
    "=": actions.in,
    "-": actions.out,
    e: actions.event,
    0: actions.whole,
    1: () => state.place(0, state.cursors[0]),
    2: () => state.place(1, state.cursors[1]),
    r: () => state.set({ rms: !state.rms }),
  };
}

export function followGestures(chart, state, frame) {
  followPointers(chart, state, frame);
  chart.addEventListener("keydown", (event) => {
    const action = keysOf(state, event)[event.key];
    if (!action || event.metaKey || event.ctrlKey !== event.altKey) return;
    event.preventDefault();
    action();
  });
  const wheel = (event) => {
    const [across, down] = [event.deltaX, event.deltaY].map((delta) => delta * (event.deltaMode ? 30 : 1));
    const sideways = Math.abs(across) > Math.abs(down);
    // With the whole record in view, the wheel scrolls on down the page.
    if (!sideways && down > 0 && state.whole && !event.ctrlKey) return;
    event.preventDefault();
    if (sideways) state.pan((across / frame().width) * state.span);
    else state.zoom(Math.exp(clamp(down, -300, 300) / 300), timeAt(state, pointOf(event, chart, frame())));
  };
  chart.addEventListener("wheel", wheel, { passive: false });
}
