// The strips above and below the plots: findings, status rows, the time axis and the whole record.

import { clipped, svg, svgBox, svgLine, svgPath, svgText } from "./dom.js";
import { clamp, countUpTo, words } from "./numbers.js";
import { outline } from "./waves.js";

const LANE = 18;
const MOST_LANES = 5;
const LETTER = 6.6;
const ROW = 17;
const OVERVIEW = 30;

export function marksInView(state) {
  const drawn = (mark) => state.groups.some((group) => group.record === mark.record && group.name === mark.group);
  const [from, to] = state.view;
  return state.model.marks.filter(
    (mark) => mark.end >= from && mark.start <= to && (mark.group === null || drawn(mark)),
  );
}

// Each finding takes the first lane in which it and its label fit.
export function findingStrip(state, frame) {
  const lanes = Array.from({ length: state.model.marks.length ? MOST_LANES : 0 }, () => []);
  const content = marksInView(state).map((mark) => {
    const [left, right] = [mark.start, mark.end].map((at) => clamp(frame.x(at), frame.left, frame.right));
    const length = LETTER * mark.label.length + 8;
    const textAt = Math.max(Math.min(mark.tone === "instant" ? right : left, frame.right - length), frame.left);
    const taken = [Math.min(left, textAt), Math.max(right, textAt + length)];
    const lane = lanes.findIndex((used) => used.every(([from, to]) => to <= taken[0] + 2 || from >= taken[1] - 2));
    if (lane < 0) return null;
    lanes[lane].push(taken);
    return svg(
      "g",
      { class: `finding ${mark.tone}`, "data-at": `${mark.start},${mark.end}` },
      svgBox(left, lane * LANE, Math.max(right - left, 2), LANE - 2),
      svgText(textAt + 5, lane * LANE + 12, mark.label),
    );
  });
  // The strip never shrinks, or the plots would jump under the pointer.
  state.lanes = Math.max(state.lanes ?? 0, lanes.filter((used) => used.length).length);
  return { content, height: state.lanes * LANE, kind: "findings" };
}

// From pixel to pixel where the row is on. Chatter finer than a pixel becomes one bar.
function barsOf({ changes, initial, record }, [from, to], frame) {
  const bars = [];
  const first = countUpTo(changes, from);
  const edges = [Math.max(from, record.start), ...changes.subarray(first, countUpTo(changes, to))];
  edges.push(Math.min(to, record.end));
  for (let k = (first + initial + 1) % 2; k + 1 < edges.length; k += 2) {
    const [left, right] = [frame.x(edges[k]), frame.x(edges[k + 1])];
    if (bars.length && left - bars.at(-1)[1] < 1) bars.at(-1)[1] = right;
    else if (right >= left) bars.push([left, right]);
  }
  return bars;
}

// The first name, as many more as fit, and the number of the rest.
function rowLabel({ name, names }, letters) {
  let kept = names.length;
  const label = () => name.slice(0, name.length - names.slice(kept).reduce((sum, cut) => sum + cut.length + 3, 0));
  while (kept > 1 && label().length > letters) kept--;
  return label() + (kept < names.length ? ` +${names.length - kept}` : "");
}

const channelsIn = (rows) => rows.reduce((sum, row) => sum + row.names.length, 0);

export function statusStrip(state, frame) {
  const rows = state.model.rows.filter((row) => state.shown.has(row));
  const fits = clamp(Math.floor(frame.width / LETTER / 2.4), 36, 80);
  const drawn = rows.map((row, k) => {
    const top = 22 + k * ROW;
    return svg(
      "g",
      { class: `row ${row.kind}` },
      svg("title", {}, row.name),
      svgLine(frame.left, top + ROW - 2, frame.right, top + ROW - 2, "grid"),
      barsOf(row, state.view, frame).map(([left, right]) => svgBox(left, top, Math.max(right - left, 1), ROW - 2)),
      svgText(frame.left + 4, top + 11.5, rowLabel(row, fits)),
    );
  });
  const height = rows.length && 24 + rows.length * ROW;
  const title = svg(
    "text",
    { x: frame.left, y: 15 },
    svg("tspan", { class: "title" }, words.status),
    svg("tspan", { dx: 6, class: "soft" }, `${channelsIn(rows)} / ${channelsIn(state.model.rows)}`),
  );
  return { content: height ? [title, clipped(frame.left, 0, frame.width, height, drawn)] : [], height, kind: "status" };
}

export function timeStrip(state, frame) {
  const { values, decimals, offset } = frame.ticks;
  const text = (value) => state.timeFigure(value - offset, decimals);
  const fitting = values.filter(
    (value) => frame.x(value - offset) + (LETTER * text(value).length) / 2 < frame.right + 8,
  );
  const content = [
    svgLine(frame.left, 0, frame.right, 0, "zero"),
    fitting.map((value) => svgText(frame.x(value - offset), 14, text(value), "tick middle")),
    !state.clock && svgText(frame.left - 26, 14, state.timeUnit, "tick end"),
  ];
  return { content, height: 20, kind: "time" };
}

export function overviewStrip(state, frame) {
  const { start, end, marks } = state.model;
  const x = (at) => frame.left + (frame.width * (at - start)) / (end - start);
  const box = (from, to, kind) => svgBox(x(from), 2, Math.max(x(to) - x(from), 2), OVERVIEW, kind);
  const currents = state.channels.filter((channel) => channel.quantity === "current" && channel.group);
  const channels = (currents.length ? currents : state.channels).slice(0, 3);
  for (const channel of channels) channel.overview ??= outline(channel.axis, channel.values, [start, end], 500);
  const values = channels.flatMap((channel) => channel.overview.flatMap((point) => (point ? [point[1]] : [])));
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const y = (value) => 4 + ((OVERVIEW - 4) * (high - value)) / (high - low || 1);
  const content = [
    svg("title", {}, words.overview),
    box(start, end, "ground"),
    marks
      .filter((mark) => mark.group === null && mark.tone !== "trigger")
      .map((mark) => box(mark.start, mark.end, `shade ${mark.tone}`)),
    channels.map((channel) =>
      svgPath(
        channel.overview.map((point) => point && [x(point[0]), y(point[1])]),
        "trace",
      ),
    ),
    box(...state.view, "window"),
  ];
  return { content, height: OVERVIEW + 4, kind: "overview" };
}
