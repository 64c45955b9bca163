// What a channel measures at an instant. RMS, phasors and harmonics are of the cycle that ends there.

import { minus, modulus, NO_PHASOR, over, plus, scaled, times, turned } from "./complex.js";
import { countUpTo, nearest } from "./numbers.js";

const HIGHEST_HARMONIC = 25;
const FITTED_HARMONICS = 7;

export const isThinned = (axis, from, to) => axis.thinned.some(([start, end]) => start < to && end > from);

export function valueAt({ axis, values, record }, at) {
  const k = nearest(axis.time, at);
  const slack = (record.cycle ?? record.duration / 1000) / 4;
  const before = countUpTo(axis.time, at);
  const outside = before === 0 || before === values.length || axis.gaps.has(before);
  return outside && Math.abs(axis.time[k] - at) > slack ? Number.NaN : values[k];
}

// The one-cycle RMS at every point, by the trapezoid rule; where points are too few, from the embedded trend.
export function rmsOf(channel) {
  if (channel.rms) return channel.rms;
  const { axis, values, trend } = channel;
  const [{ time }, { cycle }] = [axis, channel.record];
  const area = new Float64Array(values.length);
  const rms = new Float64Array(values.length).fill(Number.NaN);
  let [sound, first] = [0, 0];
  for (let k = 1; k < values.length; k++) {
    const part = ((values[k] ** 2 + values[k - 1] ** 2) / 2) * (time[k] - time[k - 1]);
    const coarse = trend && isThinned(axis, time[k - 1] + 2e-9, time[k] - 2e-9);
    if (coarse || Number.isNaN(part) || time[k] - time[k - 1] > cycle / 3 || axis.gaps.has(k)) sound = k;
    area[k] = area[k - 1] + (part || 0);
    const from = time[k] - cycle;
    while (time[first + 1] <= from) first++;
    if (from >= time[sound]) {
      const share = (from - time[first]) / (time[first + 1] - time[first]);
      rms[k] = Math.sqrt(Math.max(area[k] - area[first] - share * (area[first + 1] - area[first]), 0) / cycle);
    } else if (trend && isThinned(axis, from, time[k])) rms[k] = trend[nearest(axis.trend, time[k])];
  }
  channel.rms = rms;
  return rms;
}

// The samples of the cycle as [angle of the fundamental, value], or null if some are missing.
function cycleAt(channel, at) {
  const { axis, values, record, skew_s } = channel;
  const [{ time }, { cycle }] = [axis, record];
  if (!channel.wave || (channel.trend && isThinned(axis, at - cycle, at))) return null;
  const stop = countUpTo(time, at + 2e-9);
  const spacing = time[stop - 1] - time[stop - 2];
  if (!(at - time[stop - 1] < cycle / 3)) return null;
  const start = countUpTo(time, time[stop - 1] - cycle + Math.min(spacing, cycle / 8) / 2);
  if (stop - start < 3 || time[stop - 1] - time[start] < cycle - Math.max(1.6 * spacing, cycle / 8)) return null;
  const samples = [];
  for (let k = start; k < stop; k++) {
    if (Number.isNaN(values[k]) || (k > start && time[k] - time[k - 1] > cycle / 3)) return null;
    samples.push([(2 * Math.PI * (time[k] + skew_s - at)) / cycle, values[k]]);
  }
  return samples;
}

// The RMS phasor of each order from 1, by least squares, which holds when a cycle is no whole number of samples.
function fitted(samples, orders) {
  const size = 2 * orders + 1;
  const rows = Array.from({ length: size }, () => new Float64Array(size + 1));
  const terms = new Float64Array(size + 1).fill(1);
  for (const [angle, value] of samples) {
    for (let order = 1; order <= orders; order++) {
      terms[2 * order - 1] = Math.cos(order * angle);
      terms[2 * order] = -Math.sin(order * angle);
    }
    terms[size] = value;
    for (let i = 0; i < size; i++) for (let j = 0; j <= size; j++) rows[i][j] += terms[i] * terms[j];
  }
  for (const [i, pivot] of rows.entries()) {
    for (const row of rows.filter((other) => other !== pivot)) {
      const factor = row[i] / pivot[i];
      for (let j = i; j <= size; j++) row[j] -= factor * pivot[j];
    }
  }
  const solved = rows.map((row, i) => row[size] / row[i] / Math.SQRT2);
  return Array.from({ length: orders }, (_, k) => [solved[2 * k + 1], solved[2 * k + 2]]);
}

const ordersIn = (samples, most) => Math.max(1, Math.min(most, Math.floor((samples.length - 2) / 2)));

export function phasorAt(channel, at) {
  const samples = cycleAt(channel, at);
  // Over many samples the harmonics are as good as orthogonal to the fundamental, and need no fitting.
  return samples ? fitted(samples, samples.length > 100 ? 1 : ordersIn(samples, FITTED_HARMONICS))[0] : NO_PHASOR;
}

// Of the very samples that give the phasor, so that it is never the smaller of the two.
export function rmsAt(channel, at) {
  const [samples, phasor] = [cycleAt(channel, at), phasorAt(channel, at)];
  if (!samples) return valueAt({ ...channel, values: rmsOf(channel) }, at);
  const rest = samples.reduce((sum, [angle, value]) => sum + (value - Math.SQRT2 * turned(phasor, angle)[0]) ** 2, 0);
  return Math.sqrt(modulus(phasor) ** 2 + rest / samples.length);
}

export function harmonicsAt(channel, at) {
  const samples = !isThinned(channel.axis, at - channel.record.cycle, at) && cycleAt(channel, at);
  return samples ? fitted(samples, ordersIn(samples, HIGHEST_HARMONIC)).map(modulus) : [];
}

// Positive, negative and zero sequence, in the phase order that was measured.
export function sequencesOf([a, b, c], rotation) {
  const third = ((rotation === "ACB" ? -2 : 2) * Math.PI) / 3;
  return [1, 2, 0].map((k) => scaled(plus(a, plus(turned(b, k * third), turned(c, 2 * k * third))), 1 / 3));
}

// The impedance of a loop (AG to CA) or of the positive sequence (Z1), as signals/loops.py has it.
export function impedanceAt(circuit, bus, loop, at) {
  const [amps, volts] = [circuit, bus].map((group) => group.channels.map((channel) => phasorAt(channel, at)));
  const lineToLine = bus.channels[0].phase.length === 2;
  if (amps.length < 3) return over(volts[0], amps[0]);
  if (loop === "Z1") {
    const [v1, i1] = [volts, amps].map((phases) => sequencesOf(phases, bus.rotation)[0]);
    const lead = (bus.rotation === "ACB" ? -1 : 1) * (Math.PI / 6);
    return over(lineToLine ? scaled(turned(v1, -lead), 1 / Math.sqrt(3)) : v1, i1);
  }
  const [p, q] = [...loop].map((phase) => "ABC".indexOf(phase));
  if (q >= 0) return over(lineToLine ? volts[p] : minus(volts[p], volts[q]), minus(amps[p], amps[q]));
  if (lineToLine) return NO_PHASOR;
  const k0 = circuit.z0 ? over(minus(circuit.z0, circuit.z1), scaled(circuit.z1, 3)) : [0, 0];
  return over(volts[p], plus(amps[p], times(k0, amps.reduce(plus))));
}
