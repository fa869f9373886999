// Masks for filling, with 0 in the holes, and scikit-image's answer to them.
import { randomLcg } from 'd3-random';
import { runPeer } from '../peer.js';

function maskOf({ width, height }, isHole) {
  return Uint8Array.from(
    { length: width * height },
    (_, at) => !isHole(Math.floor(at / width), at % width),
  );
}

/** One square at random in each cell of a grid that is three times as coarse. */
const squares = (side) => (image, uniform) => {
  const [cell, corners] = [3 * side, new Map()];
  return maskOf(image, (y, x) => {
    const key = `${Math.floor(y / cell)} ${Math.floor(x / cell)}`;
    if (!corners.has(key))
      corners.set(
        key,
        [0, 1].map(() => 2 + Math.floor(uniform() * (2 * side - 4))),
      );
    return [y, x].every((place, axis) => {
      const past = (place % cell) - corners.get(key)[axis];
      return past >= 0 && past < side;
    });
  });
};

const MASKS = {
  half: (image, uniform) => maskOf(image, () => uniform() < 0.5),
  /** Horizontal and vertical lines, five pixels wide. */
  lines: (image) => maskOf(image, (y, x) => (y + 24) % 41 < 5 || (x + 18) % 41 < 5),
  /** Twelve lines at random angles, three pixels wide. */
  scratches(image, uniform) {
    const lines = Array.from({ length: 12 }, () => [
      uniform() * image.height,
      uniform() * image.width,
      uniform() * Math.PI,
    ]);
    return maskOf(image, (y, x) =>
      lines.some(
        ([top, left, angle]) =>
          Math.abs((y - top) * Math.cos(angle) + (x - left) * Math.sin(angle)) < 1.5,
      ),
    );
  },
  'squares of 8': squares(8),
  'squares of 16': squares(16),
  'squares of 32': squares(32),
};

export const makeMask = (name, image, seed = 0) => MASKS[name](image, randomLcg(seed + 1));

/**
 * Runs scikit-image's `inpaint_biharmonic` on a list of `{ image, mask }`. NaN pixels are holes
 * too. Outputs are named by their index in the list.
 */
export function biharmonic(problems) {
  const inputs = problems.flatMap(({ image: { data, height, width, channels }, mask }, at) => [
    [`pixels${at}`, data],
    [`mask${at}`, mask],
    [`shape${at}`, [height, width, channels]],
  ]);
  return runPeer('scikit-image', 'biharmonic.py', {
    count: problems.length,
    ...Object.fromEntries(inputs),
  });
}

/** The errors at the samples that the mask hid, where the truth is known. */
export function errorsOf(values, { image: { data, channels }, mask }) {
  const errors = [];
  for (let at = 0; at < data.length; at++)
    if (!mask[Math.floor(at / channels)] && !Number.isNaN(data[at]))
      errors.push(values[at] - data[at]);
  return errors;
}

/** The PSNR of the whole 8-bit picture. */
export function psnrOf(values, problem) {
  const squared = errorsOf(values, problem).reduce((sum, error) => sum + error ** 2, 0);
  return 10 * Math.log10((255 ** 2 * values.length) / squared);
}

/**
 * For each hidden pixel whose 3 × 3 neighbours span a twentieth of a grey image's range: where its value lies
 * between their least, at 0, and their greatest, at 1. A sharp edge has few in the middle.
 */
export function edgePlacesOf(values, { image: { data, width }, mask }) {
  const span = (own) => {
    const known = own.filter((value) => !Number.isNaN(value));
    return [Math.min, Math.max].map((pick) => known.reduce((a, b) => pick(a, b)));
  };
  const [least, greatest] = span(data);
  const steps = [-width, 0, width].flatMap((down) => [down - 1, down, down + 1]);
  const places = [];
  for (let at = width; at < data.length - width; at++) {
    if (mask[at] || Number.isNaN(data[at]) || (at + 1) % width < 2) continue;
    const [low, high] = span(steps.map((step) => data[at + step]));
    if (high - low > (greatest - least) / 20) places.push((values[at] - low) / (high - low));
  }
  return places;
}
