// The cursors' times, and the table of values at the active one.

import { argument, modulus, turned } from "./complex.js";
import { html, put } from "./dom.js";
import { isThinned, phasorAt, rmsAt, sequencesOf, valueAt } from "./measure.js";
import { amount, countUpTo, decimalsOf, fixed, words } from "./numbers.js";
import { isLongPhase, phaseClass, phaseName } from "./waves.js";

// Angles count from the first channel of the same record that is shown and has a phasor; clocks of two may differ.
export function referredPhasor(state, channel, at) {
  const own = state.channels.filter(({ record, wave }) => record === channel.record && wave);
  const phasor = phasorAt(channel, at);
  for (const candidate of own) {
    const reference = phasorAt(candidate, at);
    if (modulus(reference) > 0) return turned(phasor, -argument(reference));
  }
  return phasor;
}

const angleText = (phasor) => (modulus(phasor) > 0 ? `${fixed((argument(phasor) * 180) / Math.PI, 1)}°` : "");

function tableRow(channel, ...cells) {
  const name = isLongPhase(channel)
    ? [phaseName(channel), html("small", {}, ` ${channel.group ?? channel.name}`)]
    : channel.name;
  const head = html("th", { scope: "row", class: phaseClass(channel), title: channel.name }, name);
  return html(
    "tr",
    {},
    head,
    cells.map((text) => html("td", {}, text)),
  );
}

function channelRow(state, channel) {
  const size = (value) => amount(value * state.factor(channel), channel.unit);
  const phasor = referredPhasor(state, channel, state.at);
  const measures = channel.wave ? [size(rmsAt(channel, state.at)), size(modulus(phasor)), angleText(phasor)] : [];
  return tableRow(channel, size(valueAt(channel, state.at)), ...measures);
}

function sequenceRow(state, group) {
  const [first] = group.channels;
  if (group.channels.length < 3 || !first.wave) return null;
  const phasors = group.channels.map((channel) => referredPhasor(state, channel, state.at));
  const letter = group.quantity === "voltage" ? "V" : "I";
  const parts = sequencesOf(phasors, group.rotation)
    .slice(0, first.phase.length === 2 ? 2 : 3)
    .map((phasor, k) =>
      html(
        "span",
        {},
        html("b", {}, `${letter}${"120"[k]} `),
        amount(modulus(phasor) * state.factor(first), first.unit),
        html("small", {}, angleText(phasor)),
      ),
    );
  return html("tr", { class: "sequences" }, html("td", { colspan: 5 }, html("div", {}, parts)));
}

function intervalText(seconds, { step, hertz, cycle }) {
  const long = Math.abs(seconds) >= 10;
  const time = long
    ? `${fixed(seconds, step < 1 ? 3 : 0)} s`
    : `${fixed(seconds * 1e3, Math.max(decimalsOf(step * 1e3), 1))} ms`;
  return `Δ ${time}${hertz && step < 1 ? ` · ${fixed(seconds * hertz, long ? 0 : cycle ? 2 : 3)} ${words.cycles}` : ""}`;
}

export function drawReadout(root, state) {
  const { model, cursors, at, channels } = state;
  for (const [k, button] of root.querySelectorAll("button[data-cursor]").entries()) {
    button.setAttribute("aria-pressed", k === state.active);
    button.lastElementChild.textContent = state.timeText(cursors[k]);
  }
  root.querySelector(".interval").value = intervalText(cursors[1] - cursors[0], model);
  const rows = channels.map((channel, k) => {
    const group = state.groups.find((candidate) => candidate.channels.includes(channel));
    const { record } = channel;
    return [
      record.label && record !== channels[k - 1]?.record && html("tr", {}, html("th", { colspan: 5 }, record.label)),
      channelRow(state, channel),
      group && !group.channels.includes(channels[k + 1]) && sequenceRow(state, group),
    ];
  });
  put(root.querySelector(".values tbody"), rows);
  const on = model.rows.filter((row) => state.shown.has(row) && (countUpTo(row.changes, at + 2e-9) + row.initial) % 2);
  root.querySelector(".on").textContent = on.length ? `${words.on}: ${on.map((row) => row.name).join(" · ")}` : "";
  root.querySelector(".rough").hidden = !channels.some(({ axis }) =>
    isThinned(axis, at - (model.cycle ?? 0), at + 2e-9),
  );
}
