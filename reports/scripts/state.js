// What the reader has chosen, and its form in the address.

import { clamp, decimalsOf, fixed, nearest, timeOfDay } from "./numbers.js";

const FEWEST_SAMPLES = 4;
const SHORT_RECORD = 0.05;
const SWITCHES = ["rms", "secondary", "clock"];
const CHOICES = ["circuit", "loop", "harmonics"];

export class State {
  constructor(model, changed) {
    this.model = model;
    this.changed = changed;
    this.offered = [...model.channels, ...model.rows];
    this.restore(new URLSearchParams());
    this.defaults = this.#values();
  }

  restore(values) {
    const numbers = (name) => values.get(name)?.split(",").map(Number);
    const pair = (name) => (numbers(name)?.length === 2 && numbers(name).every(Number.isFinite) ? numbers(name) : null);
    const chosen = numbers("channels");
    this.shown = new Set(this.offered.filter((signal, k) => (chosen ? chosen.includes(k + 1) : signal.shown)));
    this.view = this.#fitted(...(pair("view") ?? this.model.view));
    this.cursors = (pair("cursors") ?? this.model.cursors).map((at) => this.#snapped(at));
    this.active = values.get("cursor") === "1" ? 0 : 1;
    for (const name of SWITCHES) this[name] = values.get(name) === "1";
    for (const name of CHOICES) this[name] = values.get(name) ?? "";
    this.clock &&= this.model.clock !== null;
  }

  #values() {
    const instants = (pair) => pair.map((at) => Number(at.toFixed(decimalsOf(this.model.step) + 2))).join();
    return {
      view: instants(this.view),
      cursors: instants(this.cursors),
      cursor: this.active + 1,
      channels: this.offered.flatMap((signal, k) => (this.shown.has(signal) ? [k + 1] : [])).join() || "0",
      ...Object.fromEntries(SWITCHES.map((name) => [name, Number(this[name])])),
      ...Object.fromEntries(CHOICES.map((name) => [name, this[name]])),
    };
  }

  // Only what differs from the page as it opens.
  get address() {
    return Object.fromEntries(Object.entries(this.#values()).filter(([name, value]) => value !== this.defaults[name]));
  }

  set(changes) {
    Object.assign(this, changes);
    this.changed();
  }

  get channels() {
    return this.model.channels.filter((channel) => this.shown.has(channel));
  }

  get groups() {
    return this.model.groups.filter((group) => group.channels.some((channel) => this.shown.has(channel)));
  }

  get at() {
    return this.cursors[this.active];
  }

  get span() {
    return this.view[1] - this.view[0];
  }

  get whole() {
    return this.span >= (this.model.end - this.model.start) * 0.999999;
  }

  // From the embedded values, which are primary where the record allows, to those shown.
  factor(channel) {
    return this.secondary ? 1 / channel.ratio : 1;
  }

  // Record time, in milliseconds for a record as short as one of travelling waves.
  get timeUnit() {
    return this.model.end - this.model.start < SHORT_RECORD ? "ms" : "s";
  }

  timeFigure(at, decimals) {
    if (this.clock) return timeOfDay(this.model.clock + at, Math.min(decimals, 9));
    return this.timeUnit === "ms" ? fixed(at * 1e3, decimals - 3) : fixed(at, decimals);
  }

  timeText(at) {
    const figure = this.timeFigure(at, this.model.step < 1 ? Math.max(decimalsOf(this.model.step), 4) : 0);
    return this.clock ? figure : `${figure} ${this.timeUnit}`;
  }

  #fitted(from, to) {
    const { start, end, step } = this.model;
    const span = clamp(to - from, Math.min(FEWEST_SAMPLES * step, end - start), end - start);
    const first = clamp((from + to - span) / 2, start, end - span);
    return [first, first + span];
  }

  show(from, to) {
    this.set({ view: this.#fitted(from, to) });
  }

  zoom(factor, about) {
    const kept = Math.max(factor, (FEWEST_SAMPLES * this.model.step) / this.span);
    this.show(...this.view.map((edge) => about + (edge - about) * kept));
  }

  pan(seconds) {
    this.show(...this.view.map((edge) => edge + seconds));
  }

  #samplesAround(at) {
    const covers = ({ axis: { time }, computed }) => !computed && time[0] <= at && at <= time.at(-1);
    return (this.channels.find(covers) ?? this.model.channels.find(covers))?.axis.time;
  }

  #snapped(wanted, samples = 0) {
    const at = clamp(wanted, this.model.start, this.model.end);
    const time = this.#samplesAround(at);
    return time ? time[clamp(nearest(time, at) + samples, 0, time.length - 1)] : at;
  }

  // Puts a cursor on the sample nearest to `at`, or so many `samples` from it, and keeps it in view.
  place(active, at, samples = 0) {
    this.cursors[active] = this.#snapped(at, samples);
    this.set({ active });
    this.pan(this.at - clamp(this.at, ...this.view));
  }

  goTo(start, end) {
    const unit = this.model.cycle ?? (this.model.end - this.model.start) / 100;
    const margin = Math.max(3 * unit, 0.15 * (end - start));
    this.show(start - margin, end + margin);
    if (end > start) this.place(0, start);
    this.place(1, end);
  }
}
