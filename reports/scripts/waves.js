// The plot of some analog channels against time.

import { clipped, svg, svgBox, svgLine, svgPath, svgText } from "./dom.js";
import { isThinned, rmsOf } from "./measure.js";
import { clamp, countUpTo, fixed, prefixed, ticks, words } from "./numbers.js";

const TITLE_HEIGHT = 20;
const LEAST_HERTZ = 0.2;
const LONG_NAME = 13;

export const phaseName = ({ quantity, phase }) => (quantity === "voltage" ? "V" : "I") + phase.toLowerCase();
// Long names mostly differ at the end, which is what a narrow place cuts off.
export const isLongPhase = (channel) =>
  channel.name.length > LONG_NAME && channel.phase && channel.quantity !== "other";
export const phaseClass = (channel) => `phase-${channel.phase?.[0] ?? "A"}`;

// The points in view as [time, value], null at a break; of those in one column of pixels, the lowest and the highest.
export function outline({ time, gaps }, values, [from, to], columns) {
  const stop = Math.min(countUpTo(time, to) + 1, time.length);
  const points = [];
  for (let k = Math.max(countUpTo(time, from) - 1, 0); k < stop; ) {
    if (gaps.has(k) || Number.isNaN(values[k])) points.push(null);
    const until = from + ((Math.floor(((time[k] - from) / (to - from)) * columns) + 1) * (to - from)) / columns;
    let [low, high] = [k, k];
    for (k++; k < stop && time[k] < until && !gaps.has(k); k++) {
      if (values[k] < values[low] || Number.isNaN(values[low])) low = k;
      if (values[k] > values[high] || Number.isNaN(values[high])) high = k;
    }
    for (const kept of low === high ? [low] : [Math.min(low, high), Math.max(low, high)]) {
      if (!Number.isNaN(values[kept])) points.push([time[kept], values[kept]]);
    }
  }
  return points;
}

// Where cycles run together, the band between the lowest and highest values of each few pixels.
function band(points, view, columns) {
  const pieces = [[]];
  let column = null;
  for (const point of points) {
    const own = point && Math.floor(((point[0] - view[0]) / (view[1] - view[0])) * columns);
    const last = pieces.at(-1).at(-1);
    if (!point) pieces.push([]);
    else if (!last || own !== column) pieces.at(-1).push([point[0], point[1], point[1]]);
    else last.splice(1, 2, Math.min(last[1], point[1]), Math.max(last[2], point[1]));
    column = own;
  }
  // The first and last columns may hold less than a cycle.
  return pieces.map((piece) => piece.slice(1, -1)).filter((piece) => piece.length);
}

function traceOf(channel, points, state, frame, y) {
  const [kind, cycles] = [phaseClass(channel), state.span / channel.record.cycle];
  const { axis } = channel;
  const sparse = channel.trend && isThinned(axis, ...state.view) && points.length < 3 * cycles;
  if (channel.wave && !state.rms && (cycles > frame.width / 8 || (sparse && cycles > 40))) {
    const columns = Math.min(frame.width / 3, cycles / 1.05, points.length / 4);
    return band(points, state.view, columns).map((piece) => {
      const edge = (k) => piece.map((column) => [frame.x(column[0]), y(column[k])]);
      return svgPath([...edge(1), ...edge(2).reverse()], `trace band ${kind}`);
    });
  }
  const placed = points.map((point) => point && [frame.x(point[0]), y(point[1])]);
  const recorded = (point) => point && !channel.computed && !isThinned(axis, point[0] - 2e-9, point[0] + 2e-9);
  const dots = points.length < frame.width / 9 ? placed.filter((_, k) => recorded(points[k])) : [];
  return [
    svgPath(placed, `trace ${kind}`),
    dots.map(([cx, cy]) => svg("circle", { cx, cy, r: 2, class: `sample ${kind}` })),
  ];
}

function rangeOf(values, [first], state) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) [low, high] = [Math.min(low, value), Math.max(high, value)];
  if (low > high) return [-1, 1];
  if (first.wave && !state.rms && state.span > first.record.cycle)
    [low, high] = [Math.min(low, -high), Math.max(high, -low)];
  const least = first.unit === "Hz" ? LEAST_HERTZ : high > low ? 0 : Math.abs(high) / 10 || 1;
  const margin = Math.max(0.06 * (high - low), (least - high + low) / 2);
  return [low >= 0 ? Math.max(low - margin, 0) : low - margin, high + margin];
}

function titleOf(channels, unit, state, frame) {
  const [first] = channels;
  const secondary = first.secondary || (state.secondary && first.ratio !== 1);
  const side = secondary ? words.secondary : state.secondary && !first.computed && words.noRatio;
  const notes = [unit, state.rms && first.wave && "RMS", side].filter(Boolean).join(", ");
  const long = channels.reduce((sum, { name }) => sum + name.length + 4, first.plot.length + notes.length);
  const name = (channel) =>
    channel.group && (long * 6.5 > frame.width || isLongPhase(channel)) ? channel.phase : channel.name;
  return svg(
    "text",
    { x: frame.left, y: 14 },
    svg("tspan", { class: "title" }, first.plot),
    svg("tspan", { dx: 6, class: "soft" }, notes && `(${notes})`),
    channels
      .filter((channel) => !first.plot.endsWith(channel.name) || channels.length > 1)
      .map((channel) => svg("tspan", { dx: 12, class: `key ${phaseClass(channel)}` }, `━ ${name(channel)}`)),
  );
}

// The findings that belong on this plot, the stretches that were thinned, and the thresholds of a voltage.
function backdrop(channels, state, frame, y, height) {
  const [{ axis, shades, thresholds, wave }] = channels;
  const strip = ([from, to], top, tall, kind) => {
    const [left, right] = [from, to].map((at) => clamp(frame.x(at), 0, frame.right + 1));
    return svgBox(left, top, right - left, tall, kind);
  };
  const levels = state.rms || !wave ? thresholds.map((level) => y(level * state.factor(channels[0]))) : [];
  return [
    shades.map((mark) => strip([mark.start, mark.end], TITLE_HEIGHT, height, `shade ${mark.tone}`)),
    axis.thinned.map((span) => strip(span, TITLE_HEIGHT + height - 3, 3, "thinned")),
    levels.map((at) => svgLine(0, at, frame.right, at, "level")),
  ];
}

export function wavePlot(channels, state, frame, height) {
  const outlines = channels.map((channel) => {
    const values = state.rms && channel.wave ? rmsOf(channel) : channel.values;
    const factor = state.factor(channel);
    return outline(channel.axis, values, state.view, frame.width).map(
      (point) => point && [point[0], point[1] * factor],
    );
  });
  const values = outlines.flat().flatMap((point) => (point ? [point[1]] : []));
  const [low, high] = rangeOf(values, channels, state);
  const y = (value) => TITLE_HEIGHT + (height * (high - value)) / (high - low);
  const units = [...new Set(channels.map((channel) => channel.unit))].join(", ");
  const [divisor, unit] = prefixed(Math.max(high, -low), units);
  const marks = ticks(low / divisor, high / divisor, Math.max(height / 26, 5));
  const content = [
    titleOf(channels, unit, state, frame),
    frame.grid(TITLE_HEIGHT, TITLE_HEIGHT + height),
    marks.values.map((value) => [
      svgLine(frame.left, y(value * divisor), frame.right, y(value * divisor), value ? "grid" : "zero"),
      svgText(frame.left - 5, y(value * divisor) + 4, fixed(value, marks.decimals), "tick end"),
    ]),
    clipped(
      frame.left,
      TITLE_HEIGHT,
      frame.width,
      height,
      backdrop(channels, state, frame, y, height),
      channels.map((channel, k) => traceOf(channel, outlines[k], state, frame, y)),
    ),
  ];
  return { content, height: TITLE_HEIGHT + height + 4, kind: "plot" };
}
