// `bar-dct` in float64, a patch at a time and straight from its definition.
import { dot } from './regression.js';

const EIGHT = [0, 1, 2, 3, 4, 5, 6, 7];
const wave = (frequency, place) =>
  Math.sqrt((frequency ? 2 : 1) / 8) * Math.cos(((2 * place + 1) * frequency * Math.PI) / 16);
const BASIS = EIGHT.flatMap((u) =>
  EIGHT.map((v) => EIGHT.flatMap((i) => EIGHT.map((j) => wave(u, i) * wave(v, j)))),
);
/** What each pattern adds to one place of a patch. */
const BY_PLACE = BASIS.map((_, at) => BASIS.map((pattern) => pattern[at]));

export const cosinesOf = (patch) => BASIS.map((pattern) => dot(pattern, patch));

const clamp = (value, least, greatest) => Math.min(Math.max(value, least), greatest);
const mirror = (index, size) =>
  index < 0 ? mirror(-1 - index, size) : index >= size ? mirror(2 * size - 1 - index, size) : index;

function curveAt(knots, values, brightness) {
  const next = knots.findIndex((knot) => knot > brightness);
  if (next <= 0) return values.at(next);
  const share = (brightness - knots[next - 1]) / (knots[next] - knots[next - 1]);
  return (1 - share) * values[next - 1] + share * values[next];
}

export function shrinkPatches(
  { plane, guide, pilot },
  [height, width],
  { knots, white, grain, spectrum },
) {
  const [sums, covers] = [0, 1].map(() => new Float64Array(plane.length));
  for (let top = pilot ? -7 : -6; top < height; top += 2) {
    for (let left = pilot ? -7 : -6; left < width; left += 2) {
      const places = EIGHT.flatMap((i) => EIGHT.map((j) => [top + i, left + j]));
      const patchOf = (values) =>
        places.map(([y, x]) => values[mirror(y, height) * width + mirror(x, width)]);
      const brightness = patchOf(guide).reduce((sum, value) => sum + value) / 64;
      const cosines = cosinesOf(patchOf(plane));
      const kept = (pilot ? cosinesOf(patchOf(pilot)) : cosines).map((value, k) => {
        if (k === 0) return 1;
        const lambda =
          curveAt(knots, white, brightness) + curveAt(knots, grain, brightness) * spectrum[k];
        return pilot
          ? value ** 2 / (value ** 2 + lambda)
          : clamp(0.5 + 4 * (value ** 2 / lambda - 1), 0, 1);
      });
      const weight = 1 / (0.6 + dot(kept, kept) - 1);
      const shrunk = cosines.map((value, k) => kept[k] * value);
      places.forEach(([y, x], at) => {
        if (y < 0 || x < 0 || y >= height || x >= width) return;
        sums[y * width + x] += weight * dot(BY_PLACE[at], shrunk);
        covers[y * width + x] += weight;
      });
    }
  }
  return sums.map((sum, pixel) => sum / covers[pixel]);
}

const halfOf = (shape) => shape.map((side) => Math.ceil(side / 2));
const tabulate = ([height, width], value) =>
  Float64Array.from({ length: height * width }, (_, at) =>
    value(Math.floor(at / width), at % width),
  );
const reader =
  (values, [height, width]) =>
  (y, x) =>
    values[clamp(y, 0, height - 1) * width + clamp(x, 0, width - 1)];

export function halve(plane, shape) {
  const at = reader(plane, shape);
  return tabulate(
    halfOf(shape),
    (y, x) =>
      (at(2 * y, 2 * x) + at(2 * y + 1, 2 * x) + at(2 * y, 2 * x + 1) + at(2 * y + 1, 2 * x + 1)) /
      4,
  );
}

export function refine(plane, shape, coarse) {
  const change = reader(
    halve(plane, shape).map((value, index) => coarse[index] - value),
    halfOf(shape),
  );
  const smooth = (at) => (index) => (at(index - 1) + 2 * at(index) + at(index + 1)) / 4;
  const enlarge = (at, index) => {
    const place = index / 2 - 0.25;
    const before = Math.floor(place);
    return (before + 1 - place) * smooth(at)(before) + (place - before) * smooth(at)(before + 1);
  };
  return tabulate(
    shape,
    (y, x) =>
      plane[y * shape[1] + x] + enlarge((row) => enlarge((column) => change(row, column), x), y),
  );
}

/** The whole method, for white noise. */
export function shrinkCosines(plane, shape, lambda, sizes = 3) {
  const even = (level) => ({ knots: [0], white: [level], grain: [0], spectrum: Array(64).fill(0) });
  const pilot = shrinkPatches({ plane, guide: plane }, shape, even(9 * lambda));
  const fine = shrinkPatches({ plane, guide: plane, pilot }, shape, even(lambda));
  if (sizes === 1) return fine;
  return refine(
    fine,
    shape,
    shrinkCosines(halve(plane, shape), halfOf(shape), lambda / 4, sizes - 1),
  );
}
