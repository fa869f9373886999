// Three steps: the transform along rows, the transform down columns with the squaring, and the
// summaries.
import * as tf from '@tensorflow/tfjs-core';
import type { Drawer } from '../../../runtime/both-gpus.js';
import { COSINES } from '../common/patch-noise.js';
import { CELL, type CellAttributes, type CellOutputs, SUMMARY } from './portable.js';

const CORNER = `
int cornerOf(int cell) { return cell / (width / 16) * 16 * width + cell % (width / 16) * 16; }`;

const ACROSS = `
void run(int pixel) {
  across = 0.0;
  for (int place = 0; place < 8; place++) {
    across += plane(pixel - pixel % 8 + place) * cosines(pixel % 8 * 8 + place);
  }
}`;

const DOWN = `${CORNER}
void run(int index) {
  int coefficient = index % 64;
  energy = 0.0;
  for (int quarter = 0; quarter < 4 && coefficient > 0; quarter++) {
    int top = cornerOf(index / 64) + quarter / 2 * 8 * width + quarter % 2 * 8 + coefficient % 8;
    float sum = 0.0;
    for (int place = 0; place < 8; place++) {
      sum += across(top + place * width) * cosines(coefficient / 8 * 8 + place);
    }
    energy += 0.25 * sum * sum;
  }
}`;

/** `kind` is an index into SUMMARY. */
const SUMMARISE = `${CORNER}
// Adds up the 2 × 2 blocks of a cell at one frequency, or counts the constant ones for a frequency of −1.
float overBlocks(int cell, int frequency) {
  float total = 0.0;
  for (int block = 0; block < 64; block++) {
    int at = cornerOf(cell) + block / 8 * 2 * width + block % 8 * 2;
    float first = plane(at);
    float second = plane(at + 1);
    float third = plane(at + width);
    float fourth = plane(at + width + 1);
    if (frequency >= 0) {
      float wave = cosines(frequency / 8 * 8 + block / 8) * cosines(frequency % 8 * 8 + block % 8);
      total += 0.5 * (first + second + third + fourth) * wave;
    } else if (first == second && first == third && first == fourth) {
      total += 1.0;
    }
  }
  return total;
}

void run(int index) {
  int kind = index / cells;
  int cell = index % cells;
  summary = 0.0;
  for (int coefficient = 0; coefficient < 64; coefficient++) {
    int ring = coefficient / 8 + coefficient % 8;
    if (kind == 1 + ring % 2) { summary += spectra(64 * cell + coefficient) * weights(coefficient); }
    if (kind == 3) { summary += spectra(64 * cell + coefficient) / 63.0; }
    if ((ring == 0 && (kind == 0 || kind == 4)) || (kind == 5 && (ring == 1 || ring == 2))) {
      float total = overBlocks(cell, coefficient - int(kind == 4));
      if (kind == 0) { summary = total / 16.0; }
      if (kind == 4) { summary = total / 64.0; }
      if (kind == 5) { summary += total * total / 5.0; }
    }
  }
}`;

export const shaders =
  (draw: Drawer) =>
  ({ plane }: { plane: tf.Tensor2D }, { weights }: CellAttributes): CellOutputs => {
    const cosines = tf.tensor2d(COSINES);
    const integers = { width: plane.shape[1], cells: plane.size / CELL ** 2 };
    const [across] = draw({
      source: ACROSS,
      inputs: { plane, cosines },
      outputs: ['across'],
      shape: plane.shape,
      visits: 8,
    });
    const [spectra] = draw<[tf.Tensor2D]>({
      source: DOWN,
      inputs: { across, cosines },
      integers,
      outputs: ['energy'],
      shape: [integers.cells, weights.length],
      visits: 32,
    });
    const [summaries] = draw<[tf.Tensor2D]>({
      source: SUMMARISE,
      inputs: { plane, spectra, cosines, weights: tf.tensor1d(weights) },
      integers,
      outputs: ['summary'],
      shape: [SUMMARY.length, integers.cells],
      visits: CELL ** 2,
    });
    return [spectra, summaries];
  };
