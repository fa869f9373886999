// Whether a kernel's outputs are those of its definition, up to rounding.
import { int16Unit } from '../../../kernels/tensor/image/sweeps/index.js';

/**
 * The error allowed, as a share of an output's largest value. Dozens of float32 sweeps stay well
 * within it, and a product in TF32 does not.
 */
const ROUNDING = 2e-5;
/**
 * Cancellation and thresholds magnify rounding. So the inputs are perturbed by a few units in the
 * last place (NUDGE), and an output may also be off by a multiple (SENSITIVITIES) of the change
 * that this causes.
 */
const [NUDGE, SENSITIVITIES] = [2 ** -21, 4];
/**
 * The cap on that allowance, as a share of the largest input. Without it, an input at a threshold
 * would excuse any error.
 */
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

/**
 * The attributes and outputs to compare, for kernels whose versions may validly differ from their
 * definition.
 */
export function comparable(attributes, inputs) {
  // Sweeps: rows outside those that are wanted may be left unset.
  if (attributes.relaxations) return { attributes: { ...attributes, rows: undefined } };
  // Versions of the chain and pair proxes take different steps, so only the converged solution,
  // their first output, is compared.
  if (attributes.steps && inputs.edges) return { attributes: { steps: 48 }, outputCount: 1 };
  return { attributes };
}

/** Sweeps in int16 may round each step to a unit. */
const int16Allowance = ({ allowsInt16, relaxations, lambda, volume }) =>
  allowsInt16 ? 3 * relaxations.length * int16Unit(lambda, volume) : 0;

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
  return error / (ROUNDING * sizeOf(expected) + sensitivity + int16Allowance(attributes));
}
