// Stacks the strips and plots on one time axis, and draws the cursors over them.

import { put, svg, svgBox, svgLine, svgText } from "./dom.js";
import { clamp, ticks } from "./numbers.js";
import { findingStrip, marksInView, overviewStrip, statusStrip, timeStrip } from "./strips.js";
import { wavePlot } from "./waves.js";

const FLAGS = 18;

function frameOf(state, total) {
  const [left, right] = [total < 500 ? 38 : 48, total - 8];
  const [from, to] = state.view;
  const width = right - left;
  const x = (at) => left + (width * (at - from)) / (to - from);
  const offset = state.clock ? state.model.clock : 0;
  const marks = { ...ticks(from + offset, to + offset, width / (state.clock ? 115 : 64)), offset };
  const grid = (top, bottom) => marks.values.map((at) => svgLine(x(at - offset), top, x(at - offset), bottom, "grid"));
  return { left, right, width, x, ticks: marks, grid };
}

function plotsOf(state, frame) {
  const plots = new Map();
  for (const channel of state.channels) {
    const key = `${channel.plot} ${channel.computed ? "" : channel.unit}`;
    plots.set(key, [...(plots.get(key) ?? []), channel]);
  }
  const rows = state.model.rows.filter((row) => state.shown.has(row)).length;
  const room = frame.width < 500 ? 260 : clamp(innerHeight - 370 - 17 * rows, 300, 520);
  const height = Math.round(clamp((room + 120 * (state.model.records.length - 1)) / plots.size - 24, 76, 230));
  return [...plots.values()].map((channels) => wavePlot(channels, state, frame, height));
}

function uprights(state, frame, top, bottom) {
  const seen = (at) => at !== null && at >= state.view[0] && at <= state.view[1];
  const upright = (at, kind, from = top) => seen(at) && svgLine(frame.x(at), from, frame.x(at), bottom, kind);
  const cycleFrom = Math.max(frame.x(state.at - (state.model.cycle ?? 0)), frame.left);
  return [
    marksInView(state)
      .filter((mark) => mark.tone === "instant")
      .map((mark) => [...new Set([mark.start, mark.end])].map((at) => upright(at, "instant"))),
    seen(state.at) && svgBox(cycleFrom, FLAGS - 4, frame.x(state.at) - cycleFrom, 2, "measured"),
    state.cursors.map(
      (at, k) =>
        seen(at) &&
        svg(
          "g",
          { class: `cursor${k === state.active ? " active" : ""}`, "data-cursor": k },
          upright(at, null, FLAGS - 2),
          svgBox(frame.x(at) - 6, 0, 12, bottom, "grip"),
          svgBox(frame.x(at) - 8, 1, 16, FLAGS - 3, "flag"),
          svgText(frame.x(at), 13, String(k + 1), "middle"),
        ),
    ),
  ];
}

// Gives the frame, by which the pointer's place is turned into a time.
export function drawChart(chart, state, total) {
  const frame = frameOf(state, total);
  const parts = [findingStrip(state, frame), ...plotsOf(state, frame), statusStrip(state, frame)];
  parts.push(timeStrip(state, frame), overviewStrip(state, frame));
  let top = FLAGS;
  const placed = parts.map((part) => {
    part.top = top;
    top += part.height;
    return svg("g", { class: part.kind, transform: `translate(0 ${part.top})` }, part.content);
  });
  chart.setAttribute("viewBox", `0 0 ${total} ${top}`);
  put(chart, placed, uprights(state, frame, parts[1].top + 20, parts.at(-2).top));
  return { ...frame, total, overviewTop: parts.at(-1).top };
}
