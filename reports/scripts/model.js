// The records of one viewer, on one time axis: a single record, or the ends of an incident, each with its shift.

import { inflate, unpack } from "./unpack.js";

const labelled = (record, text) => (record.label ? `${record.label} · ${text}` : text);

function channelsOf(record, bytes) {
  const { shift } = record;
  const axes = record.axes.map((axis) => ({
    time: unpack(bytes, axis.time, shift),
    gaps: new Set(axis.gaps),
    thinned: axis.thinned.map((span) => span.map((time) => time + shift)),
    trend: axis.trend && unpack(bytes, axis.trend, shift),
  }));
  return record.panels.flatMap((panel) =>
    panel.curves.map((curve) => ({
      ...curve,
      record,
      plot: labelled(record, panel.title),
      shown: panel.prominence === "leading",
      computed: panel.computed,
      thresholds: panel.thresholds,
      shades: panel.shades.map((k) => record.marks[k]),
      wave: Boolean(curve.wave && record.cycle),
      axis: axes[curve.timebase],
      values: unpack(bytes, curve.values).map((value) => value * curve.scale),
      trend: curve.trend && unpack(bytes, curve.trend).map((rms) => rms * Math.abs(curve.scale)),
    })),
  );
}

function rowsOf(record, bytes) {
  const changes = unpack(bytes, record.changes, record.shift);
  let at = 0;
  return record.rows.map(([names, kind, initial, count, shown]) => {
    at += count;
    const name = labelled(record, names.join(" · "));
    return { record, name, names, kind, initial, shown, changes: changes.subarray(at - count, at) };
  });
}

async function loadRecord(source) {
  const record = JSON.parse(source.textContent);
  const bytes = await inflate(record.bytes);
  const shift = Number(source.dataset.shift ?? 0);
  Object.assign(record, { shift, label: source.dataset.label, start: shift, end: shift + record.duration });
  record.marks = record.marks.map((mark) => ({
    ...mark,
    record,
    label: labelled(record, mark.label),
    start: mark.start_s + shift,
    end: mark.end_s + shift,
  }));
  record.channels = channelsOf(record, bytes);
  record.rows = rowsOf(record, bytes);
  record.groups = record.groups.map((group) => ({
    ...group,
    record,
    label: labelled(record, group.name),
    channels: record.channels.filter((channel) => channel.group === group.name && channel.quantity === group.quantity),
  }));
  if (record.locus) {
    const x = unpack(bytes, record.locus.x);
    record.locus.points = Array.from(unpack(bytes, record.locus.r), (r, k) => [r, x[k]]);
  }
  return record;
}

export async function loadModel(viewer) {
  const records = await Promise.all([...viewer.querySelectorAll("script")].map(loadRecord));
  const all = (key) => records.flatMap((record) => record[key]);
  const [first] = records;
  const start = Math.min(...all("start"));
  const { time } = first.channels[0]?.axis ?? { time: [] };
  let step = first.duration || 1;
  for (let k = 1; k < time.length; k++) if (time[k] > time[k - 1]) step = Math.min(step, time[k] - time[k - 1]);
  const views = records.flatMap((record) => record.view.map((at) => at + record.shift));
  // The rows of several records share the room of one's.
  for (const record of records.length > 1 ? records : []) {
    const kinds = record.rows.filter((row) => row.shown);
    for (const row of kinds) row.shown = row.kind !== "other" && row === kinds.find(({ kind }) => kind === row.kind);
  }
  return {
    records,
    channels: all("channels"),
    rows: all("rows"),
    marks: all("marks")
      .filter((mark) => records.length === 1 || ["main", "event", "instant"].includes(mark.tone))
      .sort((a, b) => (b.tone === "main") - (a.tone === "main")),
    groups: all("groups"),
    start,
    end: Math.max(...all("end"), start + step),
    step,
    hertz: first.hertz,
    cycle: first.cycle,
    clock: viewer.dataset.clock ? Number(viewer.dataset.clock) : first.clock,
    view: [Math.min(...views), Math.max(...views)],
    cursors: first.cursors.map((at) => at + first.shift),
  };
}
