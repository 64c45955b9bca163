// Complex numbers as [real, imaginary].

export const plus = (a, b) => [a[0] + b[0], a[1] + b[1]];
export const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];
export const times = (a, b) => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
export const scaled = (a, factor) => [a[0] * factor, a[1] * factor];
export const modulus = (a) => Math.hypot(a[0], a[1]);
export const over = (a, b) => scaled(times(a, [b[0], -b[1]]), 1 / modulus(b) ** 2);
export const turned = (a, radians) => times(a, [Math.cos(radians), Math.sin(radians)]);
export const argument = (a) => Math.atan2(a[1], a[0]);
export const NO_PHASOR = [Number.NaN, Number.NaN];
