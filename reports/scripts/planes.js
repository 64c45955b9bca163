// The diagrams at the cursor: phasors, the R-X plane and the spectrum.

import { argument, modulus, scaled } from "./complex.js";
import { clipped, html, put, svg, svgBox, svgLine, svgPath, svgText } from "./dom.js";
import { harmonicsAt, impedanceAt } from "./measure.js";
import { clamp, fixed, ticks, words } from "./numbers.js";
import { referredPhasor } from "./readout.js";
import { phaseClass, phaseName } from "./waves.js";

const SIDE = 200;
const LOCUS_POINTS = 160;
const LOOPS = ["AG", "BG", "CG", "AB", "BC", "CA", "Z1"];

// Fills a list with [value, text] pairs and gives the value chosen: the reader's if it is among them.
function choose(select, options, ...wanted) {
  const key = JSON.stringify(options);
  if (select.dataset.options !== key)
    put(
      select,
      options.map(([value, text]) => html("option", { value }, text)),
    );
  select.dataset.options = key;
  select.value = wanted.find((value) => options.some(([offered]) => offered === value)) ?? options[0]?.[0];
  select.hidden = options.length < 2;
  return select.value;
}

// Voltages and currents each fill the circle; currents are the thinner, open arrows.
function phasorDiagram(state, groups) {
  const centre = SIDE / 2;
  const arrows = groups.map((group) => {
    const phasors = group.channels.map((channel) => referredPhasor(state, channel, state.at));
    const reach = (group.quantity === "voltage" ? 84 : 68) / Math.max(...phasors.map(modulus));
    return phasors.map((phasor, k) => {
      const [length, angle] = [modulus(phasor) * reach, argument(phasor)];
      if (!(length > 0.5)) return null;
      const kind = `${group.quantity} ${phaseClass(group.channels[k])}`;
      const transform = `translate(${centre} ${centre}) rotate(${(-angle * 180) / Math.PI})`;
      const head = Math.min(7, length);
      const d = `M0 0H${length - head}v${head / 2.4}L${length} 0l${-head} ${-head / 2.4}V0`;
      const [x, y] = [centre + (length + 8) * Math.cos(angle), centre + 4 - (length + 9) * Math.sin(angle)];
      const name = phaseName(group.channels[k]);
      return [
        svg("path", { d, transform, class: `arrow ${kind}` }),
        length > 22 && svgText(clamp(x, 10, SIDE - 9), y, name, `key middle ${kind}`),
      ];
    });
  });
  return [
    [42, 84].map((r) => svg("circle", { cx: centre, cy: centre, r, class: "grid" })),
    svgLine(16, centre, SIDE - 16, centre, "grid"),
    svgLine(centre, 16, centre, SIDE - 16, "grid"),
    arrows,
  ];
}

function locusOf(state, circuit, bus, loop) {
  const { locus } = circuit.record;
  if (loop === "Z1" && locus?.group === circuit.name) return locus.points;
  const key = `${loop} ${state.cursors}`;
  if (circuit.path?.key !== key) {
    const [from, to] = state.cursors;
    const length = clamp(Math.ceil((8 * Math.abs(to - from)) / circuit.record.cycle), 2, LOCUS_POINTS);
    const instants = Array.from({ length }, (_, k) => from + ((to - from) * k) / (length - 1));
    circuit.path = { key, points: instants.map((at) => impedanceAt(circuit, bus, loop, at)) };
  }
  return circuit.path.points;
}

// The locus runs off to infinity at no load; the frame is set by the zones and by where it comes near.
function planeFrame(locus, zones, swinging) {
  const known = locus.filter((z) => modulus(z) < Infinity).sort((a, b) => modulus(a) - modulus(b));
  const near = swinging ? known.slice(0, Math.ceil(0.7 * known.length)) : known.slice(0, 1).map((z) => scaled(z, 1.8));
  const framed = [[0, 0], ...near, ...zones.flat()];
  const [r, x] = [0, 1].map((k) => framed.map((z) => z[k])).map((all) => [Math.min(...all), Math.max(...all)]);
  return { centre: [(r[0] + r[1]) / 2, (x[0] + x[1]) / 2], half: 0.64 * Math.max(r[1] - r[0], x[1] - x[0]) || 1 };
}

function impedancePlane(state, circuit, bus, loop) {
  const factor = state.factor(bus.channels[0]) / state.factor(circuit.channels[0]);
  const shown = (points) => points.map((z) => scaled(z, factor));
  const [locus, zones] = [shown(locusOf(state, circuit, bus, loop)), circuit.zones.map(shown)];
  const [point] = shown([impedanceAt(circuit, bus, loop, state.at)]);
  const { centre, half } = planeFrame(locus, zones, loop === "Z1" && circuit.record.locus);
  const x = (r) => SIDE / 2 + (SIDE / 2) * clamp((r - centre[0]) / half, -1e3, 1e3);
  const y = (reactance) => SIDE / 2 - (SIDE / 2) * clamp((reactance - centre[1]) / half, -1e3, 1e3);
  const path = (points, kind) =>
    svgPath(
      points.map((z) => [x(z[0]), y(z[1])]),
      kind,
    );
  const [across, up] = centre.map((middle) => ticks(middle - 0.85 * half, middle + 0.85 * half, 4));
  const drawing = clipped(
    0,
    0,
    SIDE,
    SIDE,
    across.values.map((r) => [
      svgLine(x(r), 0, x(r), SIDE - 12, r ? "grid" : "zero"),
      svgText(x(r), SIDE - 1, fixed(r, across.decimals), "tick middle"),
    ]),
    up.values.map((value) => [
      svgLine(0, y(value), SIDE, y(value), value ? "grid" : "zero"),
      svgText(0, y(value) - 2, fixed(value, up.decimals), "tick"),
    ]),
    zones.map((zone) => path(zone, "zone")),
    circuit.z1 && path(shown([[0, 0], circuit.z1]), "line"),
    path(
      locus.map((z) => (circuit.record.locus && modulus(z) > 6 * half ? [Number.NaN, 0] : z)),
      "trace phase-A",
    ),
    modulus(point) < Infinity && svg("circle", { cx: x(point[0]), cy: y(point[1]), r: 4, class: "point" }),
  );
  const unit = bus.channels[0].unit === "V" && circuit.channels[0].unit === "A" ? " Ω" : "";
  const decimals = modulus(point) < 100 ? 2 : 0;
  const figures = `R ${fixed(point[0], decimals)}  X ${fixed(point[1], decimals)}${unit}`;
  const notes = [zones.length && words.assumed, loop[1] === "G" && !circuit.z0 && words.uncompensated];
  return [drawing, [figures, ...notes].filter(Boolean).join("\n")];
}

function spectrum(state, channel) {
  const [fundamental, ...rest] = harmonicsAt(channel, state.at);
  if (!(fundamental > 0) || !rest.length) return [[], words.noSpectrum];
  const shares = rest.map((size) => (100 * size) / fundamental);
  const [top, pitch] = [Math.max(...shares, 1) * 1.1, 380 / Math.max(shares.length, 12)];
  const y = (share) => 76 - (72 * share) / top;
  const marks = ticks(0, top, 3);
  const drawing = [
    marks.values.map((share) => [
      svgLine(36, y(share), 416, y(share), share ? "grid" : "zero"),
      svgText(32, y(share) + 4, `${fixed(share, marks.decimals)}%`, "tick end"),
    ]),
    shares.map((share, k) => {
      const bar = svgBox(38 + k * pitch, y(share), pitch - 4, 76 - y(share), `bar ${phaseClass(channel)}`);
      bar.append(svg("title", {}, `${k + 2}: ${fixed(share, 2)} %`));
      return [bar, (pitch > 20 || k % 2 === 1) && svgText(36 + (k + 0.5) * pitch, 89, String(k + 2), "tick middle")];
    }),
  ];
  return [drawing, `${words.thd} ${fixed(Math.hypot(...shares), 1)} %`];
}

function fillCard(card, content) {
  card.hidden = !content;
  if (!content) return;
  put(card.querySelector("svg"), content[0]);
  card.querySelector("output").value = content[1];
}

function baysOf(state) {
  const usable = state.model.groups.filter((group) => group.channels.some((channel) => channel.wave));
  const busOf = (circuit) =>
    usable.find((bus) => bus.record === circuit.record && bus.quantity === "voltage" && bus.name === circuit.bus);
  const drawn = usable.filter((group) => state.groups.includes(group));
  const bays = drawn.filter((group) => group.quantity === "current").map((circuit) => [busOf(circuit), circuit]);
  return [...bays, ...drawn.filter((group) => !bays.flat().includes(group)).map((bus) => [bus])];
}

export function drawPlanes(root, state) {
  const [select, card] = [(name) => root.querySelector(`[name=${name}]`), (name) => root.querySelector(`.${name}`)];
  const bays = baysOf(state);
  const options = bays.map((bay) => [String(state.model.groups.indexOf(bay.at(-1)) + 1), bay.at(-1).label]);
  const chosen = choose(select("circuit"), options, state.circuit);
  const [bus, circuit] = bays[options.findIndex(([value]) => value === chosen)] ?? [];
  fillCard(card("phasors"), bays.length && [phasorDiagram(state, [bus, circuit].filter(Boolean)), ""]);

  const phases = bus && circuit && bus.channels.length === circuit.channels.length ? bus.channels.length : 0;
  const loops = (phases === 3 ? LOOPS : ["Z1"]).map((loop) => [loop, loop === "Z1" ? loop : [...loop].join("-")]);
  const loop = choose(select("loop"), loops, state.loop, circuit?.record.loop, "Z1");
  fillCard(card("impedance"), phases % 2 === 1 && impedancePlane(state, circuit, bus, loop));

  const waves = state.channels.filter((channel) => channel.wave);
  const idOf = (channel) => String(state.model.channels.indexOf(channel) + 1);
  const faulted = waves.find(({ quantity, phase, record }) => quantity === "current" && phase === record.phase);
  const names = waves.map((wave) => [idOf(wave), [wave.record.label, wave.name].filter(Boolean).join(" · ")]);
  const id = choose(select("harmonics"), names, state.harmonics, idOf(faulted));
  fillCard(card("spectrum"), waves.length && spectrum(state, state.model.channels[id - 1]));
}
