import type * as tf from '@tensorflow/tfjs-core';
import { onBothGpus } from '../../../runtime/both-gpus.js';
import { CAPPED_PRODUCT } from '../common/shaders.js';
import { ROW_PRODUCT, rowProduct } from '../sparse-rows/shaders.js';
import type { StepAttributes, StepInputs } from './portable.js';

const SOURCE = `${CAPPED_PRODUCT.glsl}${ROW_PRODUCT}
void run(int index) {
  float bound = capped(thresholds(index / rows), factors(index % rows));
  float value = point(index) + float(2 * isDual - 1) * productAt(index);
  result = clamp(value, -bound, bound);
  if (isDual == 0) { result = value - result; }
}`;

export const shaders = onBothGpus((draw) => (given: StepInputs, { isDual }: StepAttributes) => {
  const { point, thresholds, factors } = given;
  const { inputs, integers, shape } = rowProduct(given);
  return draw<[tf.Tensor2D]>({
    source: SOURCE,
    inputs: { ...inputs, point, thresholds, factors },
    integers: { ...integers, isDual: Number(isDual) },
    outputs: ['result'],
    shape,
  });
});
