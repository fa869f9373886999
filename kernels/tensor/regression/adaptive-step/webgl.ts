import type * as tf from '@tensorflow/tfjs-core';
import { draw } from '../../../runtime/webgl/draw.js';
import { sumRows } from '../../../runtime/webgl/reduce.js';
import { type AdaptiveInputs, type AdaptiveOutputs, RULE } from './portable.js';

const pushOf = (pull: string): string => `
float pushAt(int index) { return gradient(index) * steps(index / width) + ${pull}; }`;

/** Each fit has two rows of terms: of the curvature along its move, and of the move's squared length. */
const TERMS = `
float term(int row, int column) {
  int index = row / 2 * width + column;
  int past = row / 2 * (2 * width + 1) + column;
  float change = point(index) - trail(past);
  return change * (row % 2 == 0 ? pushAt(index) - trail(past + width) : change);
}`;

const BOOSTS = `
void run(int fit) {
  float last = trail(fit * (2 * width + 1) + 2 * width);
  float curving = last * sums(2 * fit);
  float squares = sums(2 * fit + 1);
  float factor = curving > steep * squares ? cut * squares / max(max(curving, squares), 1e-30) : growth;
  result = clamp(last * factor, 1.0, most);
}`;

const VALUES = `
void run(int index) { result = point(index) / boosts(index / width) - pushAt(index); }`;

const TRAIL = `
void run(int index) {
  int fit = index / (2 * width + 1);
  int column = index % (2 * width + 1);
  int at = fit * width + column % width;
  result = column < width ? point(at) : column < 2 * width ? pushAt(at) : boosts(fit);
}`;

export function webgl(given: AdaptiveInputs): AdaptiveOutputs {
  const { point, steps, pulled, trail } = given;
  const [fits, width] = point.shape;
  const jobOf = (
    source: string,
    more?: Record<string, tf.Tensor>,
  ): Parameters<typeof sumRows>[0] => ({
    source: pushOf(pulled ? 'pulled(index)' : '0.0') + source,
    inputs: { ...given, ...more },
    integers: { width },
    reals: RULE,
  });
  const drawLike = ({ shape }: tf.Tensor, ...job: Parameters<typeof jobOf>): tf.Tensor2D =>
    draw<[tf.Tensor2D]>({ ...jobOf(...job), outputs: ['result'], shape })[0];
  const boosts = drawLike(steps, BOOSTS, { sums: sumRows(jobOf(TERMS), [2 * fits, width]) });
  return [drawLike(point, VALUES, { boosts }), drawLike(trail, TRAIL, { boosts }), boosts];
}
