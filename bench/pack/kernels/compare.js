// Whether a kernel's outputs are those of its definition, up to rounding.
import { roughUnit } from '../../../kernels/tensor/image/sweeps/index.js';

/** Of an output's largest value. Dozens of float32 sweeps stay well within it, and a product in TF32 does not. */
const ROUNDING = 2e-5;
/**
 * A sum that cancels, or a threshold, magnifies rounding. So an output may also be off by several times
 * what the definition's own moves by when its inputs are moved by a few units in their last place.
 */
const [NUDGE, SENSITIVITIES] = [2 ** -21, 4];
/** The most that this adds, as a share of the largest input. At a threshold it would excuse anything. */
const MOST_SENSITIVITY = 1e-4;
/** The share of packed pixels that may be rounded the other way, having been close to a half. */
const TIES = 0.01;

/** The largest difference. A NaN where the other has none is infinitely far. */
function distance(found, expected) {
  if (found.length !== expected.length) return Infinity;
  let largest = 0;
  for (let at = 0; at < expected.length; at++) {
    if (found[at] === expected[at] || Object.is(found[at], expected[at])) continue;
    const difference = Math.abs(found[at] - expected[at]);
    largest = Math.max(largest, Number.isNaN(difference) ? Infinity : difference);
  }
  return largest;
}

/** Whole numbers stay as they are: they may be indices, signs or masks. */
export function nudged({ values, ...layout }, random) {
  const nudge = (value) =>
    Number.isInteger(value) ? value : value * (1 + NUDGE * random.normal());
  return { ...layout, values: values.map(nudge) };
}

/** Where a version may give something other than its definition does, asks for what all must agree on. */
export function comparable(attributes, inputs) {
  // Sweeps: rows outside those that are wanted may be left unset.
  if (attributes.relaxations) return { attributes: { ...attributes, rows: undefined } };
  // The proxes of chains and pairs take their own ways to the solution, which is their first output.
  if (attributes.steps && inputs.edges) return { attributes: { steps: 48 }, outputCount: 1 };
  return { attributes };
}

/** Rough sweeps may round each step to a unit. */
const roughAllowance = ({ rough, relaxations, lambda, volume }) =>
  rough ? 3 * relaxations.length * roughUnit(lambda, volume) : 0;

/** Values past 1e20 stand for infinity. */
const sizeOf = ({ values }) =>
  values.reduce(
    (size, value) => (Math.abs(value) < 1e20 ? Math.max(size, Math.abs(value)) : size),
    0,
  );

function shareForPacked(found, expected, { bits }) {
  const [ours, theirs] = [found, expected].map(
    ({ values }) => new (bits === 8 ? Uint8Array : Uint16Array)(values.buffer),
  );
  const differing = ours.filter((sample, at) => sample !== theirs[at]).length;
  return distance(ours, theirs) > 1 ? Infinity : differing / Math.max(TIES * ours.length, 1);
}

/** The error of an output as a share of what is allowed, so that up to 1 passes. */
export function shareOfLimit(found, expected, expectedIfNudged, { inputs, attributes }) {
  if (String(found?.shape) !== String(expected.shape)) return Infinity;
  const error = distance(found.values, expected.values);
  if (error === 0) return 0;
  if (expected.dtype !== 'float32') {
    return attributes.type?.isPacked ? shareForPacked(found, expected, attributes.type) : Infinity;
  }
  const reals = Object.values(inputs).filter(({ dtype }) => dtype === 'float32');
  const sensitivity = Math.min(
    SENSITIVITIES * distance(expectedIfNudged.values, expected.values),
    MOST_SENSITIVITY * Math.max(0, ...reals.map(sizeOf)),
  );
  return error / (ROUNDING * sizeOf(expected) + sensitivity + roughAllowance(attributes));
}
