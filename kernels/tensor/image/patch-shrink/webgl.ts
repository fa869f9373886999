// As in portable.ts, one set of non-overlapping patches at a time, in four draws: the transform
// across, the transform down with the shrinking, and their two inverses. Stock operations would
// compile some hundreds of shaders for each new size of image.
import * as tf from '@tensorflow/tfjs-core';
import { draw } from '../../../runtime/webgl/draw.js';
import { TINY } from '../common/model.js';
import { COSINES, PATCH, type PatchNoise, rampsOf } from '../common/patch-noise.js';
import {
  coveredShape,
  leadOf,
  type ShrinkInputs,
  THRESHOLD_SLOPE,
  WEIGHT_FLOOR,
} from './portable.js';

/** The set of patches is `columns` wide, and the plane's first pixel is at (`left`, `top`) in it. */
const SHARED = `
const float COSINES[64] = float[](${COSINES.flat()
  .map((value) => value.toExponential())
  .join(', ')});

// The first pixel in this pixel's column, or row, of its patch.
int topOf(int index) { return index - (index / columns & 7) * columns; }
int leftOf(int index) { return index & ~7; }`;

const ACROSS = `
int mirror(int index, int size) {
  int folded = max(index, -1 - index) % (2 * size);
  return min(folded, 2 * size - 1 - folded);
}

void run(int index) {
  int row = mirror(index / columns - top, height) * width;
  vec3 sums = vec3(0);
  for (int place = 0; place < 8; place++) {
    int pixel = row + mirror(leftOf(index) % columns + place - left, width);
    sums += vec3(vec2(plane(pixel), pilot(pixel)) * COSINES[8 * (index & 7) + place], guide(pixel));
  }
  planeRow = sums.x;
  pilotRow = sums.y;
  guideRow = sums.z;
}`;

/** In `noise`, the ramps follow the spectrum. */
const DOWN = `
void run(int index) {
  int frequency = index / columns & 7;
  vec3 sums = vec3(0);
  for (int place = 0; place < 8; place++) {
    int at = topOf(index) + place * columns;
    sums += vec3(vec2(planeRow(at), pilotRow(at)) * COSINES[8 * frequency + place], guideRow(at));
  }
  vec2 curves = vec2(white, grain);
  for (int at = 64; at < 64 + 4 * ramps; at += 4) {
    curves += clamp(sums.z / 64.0 - noise(at), 0.0, noise(at + 1)) * vec2(noise(at + 2), noise(at + 3));
  }
  int coefficient = 8 * frequency + (index & 7);
  float lambda = max(curves.x, ${TINY}) + max(curves.y, 0.0) * noise(coefficient);
  float square = sums.y * sums.y;
  float kept = hasPilot > 0
    ? square / (square + lambda)
    : clamp((square / lambda - 1.0) * float(${THRESHOLD_SLOPE}) + 0.5, 0.0, 1.0);
  removed = coefficient == 0 ? 0.0 : sums.x * (1.0 - kept);
  keptSquare = coefficient == 0 ? 0.0 : kept * kept;
}`;

const BACK_DOWN = `
void run(int index) {
  vec2 sums = vec2(0);
  for (int frequency = 0; frequency < 8; frequency++) {
    int at = topOf(index) + frequency * columns;
    sums += vec2(removed(at) * COSINES[8 * frequency + (index / columns & 7)], keptSquare(at));
  }
  removedRow = sums.x;
  keptColumn = sums.y;
}`;

const BACK_ACROSS = `
void run(int pixel) {
  int index = (pixel / width + top) * columns + pixel % width + left;
  vec2 sums = vec2(0);
  for (int frequency = 0; frequency < 8; frequency++) {
    int at = leftOf(index) + frequency;
    sums += vec2(removedRow(at) * COSINES[8 * frequency + (index & 7)], keptColumn(at));
  }
  float weight = 1.0 / (${WEIGHT_FLOOR} + sums.y);
  nextTotal = weight * sums.x + (turn > 0 ? total(pixel) : 0.0);
  nextCover = weight + (turn > 0 ? cover(pixel) : 0.0);
}`;

const FINISH = 'void run(int pixel) { shrunk = plane(pixel) - total(pixel) / cover(pixel); }';

export function webgl(inputs: ShrinkInputs, lambdas: PatchNoise): [tf.Tensor2D] {
  const { plane, guide, pilot = plane } = inputs;
  const [height, width] = plane.shape;
  const covered = coveredShape(inputs);
  const ramps = rampsOf(lambdas);
  const noise = tf.tensor1d([...lambdas.spectrum, ...ramps.flat()]);
  const reals = { white: lambdas.white[0], grain: lambdas.grain[0] };

  // Placeholders: the first iteration reads neither.
  let [total, cover]: tf.Tensor[] = [plane, plane];
  for (let turn = 0; turn < (PATCH / 2) ** 2; turn++) {
    const [top, left] = [turn >> 2, turn & 3].map((step) => leadOf(inputs) - 2 * step);
    const integers = {
      height,
      width,
      columns: covered[1],
      top,
      left,
      turn,
      ramps: ramps.length,
      hasPilot: inputs.pilot ? 1 : 0,
    };
    const pass = (
      source: string,
      given: Record<string, tf.Tensor>,
      outputs: string[],
      shape = covered,
    ): tf.Tensor[] =>
      draw({
        source: SHARED + source,
        inputs: given,
        integers,
        reals,
        outputs,
        shape,
        visits: PATCH / 2,
      });
    const old = { total, cover };
    [total, cover] = tf.tidy(() => {
      const [planeRow, pilotRow, guideRow] = pass(ACROSS, { plane, pilot, guide }, [
        'planeRow',
        'pilotRow',
        'guideRow',
      ]);
      const [removed, keptSquare] = pass(DOWN, { planeRow, pilotRow, guideRow, noise }, [
        'removed',
        'keptSquare',
      ]);
      const [removedRow, keptColumn] = pass(BACK_DOWN, { removed, keptSquare }, [
        'removedRow',
        'keptColumn',
      ]);
      return pass(
        BACK_ACROSS,
        { removedRow, keptColumn, ...old },
        ['nextTotal', 'nextCover'],
        plane.shape,
      );
    });
    if (turn > 0) tf.dispose(old);
  }
  return draw({
    source: FINISH,
    inputs: { plane, total, cover },
    outputs: ['shrunk'],
    shape: plane.shape,
  });
}
