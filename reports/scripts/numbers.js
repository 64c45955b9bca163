// Numbers, times and words as the reader writes them, and the ticks of an axis.

const decimalComma = document.documentElement.lang.startsWith("pt");
export const words = JSON.parse(document.getElementById("words").textContent);

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function localised(text) {
  const signed = /[1-9]/.test(text) ? text.replace(/^-/, "−") : text.replace(/^-/, "");
  return decimalComma ? signed.replace(".", ",") : signed;
}

export function fixed(value, decimals) {
  return Number.isFinite(value) ? localised(value.toFixed(clamp(decimals, 0, 20))) : "–";
}

export const decimalsOf = (step) => clamp(Math.ceil(-Math.log10(step) - 1e-6), 0, 12);

// The divisor and the unit for values that reach `size`.
export function prefixed(size, unit) {
  return size >= 2000 && ["V", "A"].includes(unit) ? [1e3, `k${unit}`] : [1, unit];
}

export function amount(value, unit) {
  if (!Number.isFinite(value)) return "–";
  const [divisor, shown] = prefixed(2 * Math.abs(value), unit);
  const decimals = unit === "Hz" ? 3 : clamp(3 - Math.floor(Math.log10(Math.abs(value / divisor) || 1)), 0, 4);
  return `${fixed(value / divisor, decimals)} ${shown}`;
}

export function timeOfDay(seconds, decimals) {
  const rounded = ((Number(seconds.toFixed(decimals)) % 86400) + 86400) % 86400;
  const two = (value) => String(Math.floor(value)).padStart(2, "0");
  const rest = fixed(rounded % 60, decimals).padStart(decimals ? decimals + 3 : 2, "0");
  return `${two(rounded / 3600)}:${two((rounded / 60) % 60)}:${rest}`;
}

export function ticks(low, high, count) {
  const rough = (high - low) / Math.max(count, 1);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  const length = clamp(Math.floor(high / step) - first + 1, 0, 100) || 0;
  return { values: Array.from({ length }, (_, k) => (first + k) * step), decimals: decimalsOf(step) };
}

// How many of the sorted `values` are at most `limit`.
export function countUpTo(values, limit) {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function nearest(values, wanted) {
  const k = clamp(countUpTo(values, wanted), 1, values.length - 1);
  return k > 0 && wanted - values[k - 1] <= values[k] - wanted ? k - 1 : k;
}
