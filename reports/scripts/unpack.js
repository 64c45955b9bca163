// Reads what page/packing.py writes.

export async function inflate(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length).map((_, k) => text.charCodeAt(k));
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

export function unpack(bytes, { at, length, base, step, order, planes }, shift = 0) {
  const values = new Float64Array(length).fill(Number.NaN);
  let [count, slope] = [0, 0];
  for (let k = 0; k < length; k++) {
    let code = 0;
    for (let plane = planes - 1; plane >= 0; plane--) code = code * 256 + bytes[at + plane * length + k];
    if (code === 0) continue;
    const difference = code % 2 ? (code - 1) / 2 : -code / 2;
    slope = order === 2 ? slope + difference : difference;
    count += slope;
    values[k] = base + step * count + shift;
  }
  return values;
}
