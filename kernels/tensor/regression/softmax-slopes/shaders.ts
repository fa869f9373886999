// One draw finds each row's largest predictor and its sum of odds, and another the slopes.
import type * as tf from '@tensorflow/tfjs-core';
import { onBothGpus } from '../../../runtime/both-gpus.js';
import type { SoftmaxInputs } from './portable.js';

const WHOLE = `
float wholeAt(int fit, int label, int row) {
  return predictors((fit * classes + label) * rows + row) + intercepts(fit * classes + label);
}`;

const TOTALS = `${WHOLE}
void run(int index) {
  largest = wholeAt(index / rows, 0, index % rows);
  for (int label = 1; label < classes; label++) {
    largest = max(largest, wholeAt(index / rows, label, index % rows));
  }
  totals = 0.0;
  for (int label = 0; label < classes; label++) {
    totals += exp(wholeAt(index / rows, label, index % rows) - largest);
  }
}`;

const SLOPES = `${WHOLE}
void run(int index) {
  int fit = index / rows / classes;
  int row = fit * rows + index % rows;
  float odds = exp(wholeAt(fit, index / rows % classes, index % rows) - largest(row));
  slopes = weights(index) * (odds / totals(row) - members(index % (classes * rows)));
}`;

export const shaders = onBothGpus((draw) => (inputs: SoftmaxInputs): [tf.Tensor2D] => {
  const { predictors, intercepts, members } = inputs;
  const [fits, classes] = intercepts.shape;
  const integers = { classes, rows: members.size / classes };
  const [largest, totals] = draw<tf.Tensor2D[]>({
    source: TOTALS,
    inputs: { predictors, intercepts },
    integers,
    outputs: ['largest', 'totals'],
    shape: [fits, integers.rows],
  });
  return draw({
    source: SLOPES,
    inputs: { ...inputs, largest, totals },
    integers,
    outputs: ['slopes'],
    shape: predictors.shape,
  });
});
