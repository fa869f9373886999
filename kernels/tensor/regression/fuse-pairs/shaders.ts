// A merge sort in which each place finds its own value by bisection. It carries no indices: equal values
// have equal results, so each value finds its result by bisection too.
import * as tf from '@tensorflow/tfjs-core';
import type { Drawer } from '../../../runtime/both-gpus.js';
import { fuseChains } from '../fuse-chains/index.js';
import type { ChainAttributes, ChainInputs } from '../fuse-chains/portable.js';

/** Merges neighbouring sorted runs of `span` values. */
const MERGE = `
void run(int index) {
  int column = index % width;
  int rank = column % (2 * span);
  int left = index - rank;
  int lefts = min(span, width - column + rank);
  int right = left + lefts;
  int rights = min(span, width - column + rank - lefts);
  // How many of the values before this place come from the left.
  int low = max(0, rank - rights);
  int high = min(rank, lefts);
  while (low < high) {
    int middle = (low + high) / 2;
    if (runs(left + middle) <= runs(right + rank - middle - 1)) { low = middle + 1; } else { high = middle; }
  }
  if (low == lefts) {
    merged = runs(right + rank - low);
  } else if (rank - low == rights) {
    merged = runs(left + low);
  } else {
    merged = min(runs(left + low), runs(right + rank - low));
  }
}`;

const UNSORT = `
void run(int index) {
  float value = values(index);
  int low = index - index % width;
  int high = low + width - 1;
  while (low < high) {
    int middle = low + (high - low) / 2;
    if (sorted(middle) < value) { low = middle + 1; } else { high = middle; }
  }
  result = fused(low);
}`;

export const shaders =
  (draw: Drawer) =>
  (inputs: ChainInputs, attributes: ChainAttributes): tf.Tensor2D[] => {
    const { values } = inputs;
    const { shape } = values;
    const width = shape[1];
    let sorted = values;
    for (let span = 1; span < width; span *= 2) {
      const runs = sorted;
      [sorted] = draw<[tf.Tensor2D]>({
        source: MERGE,
        inputs: { runs },
        integers: { width, span },
        outputs: ['merged'],
        shape,
      });
      if (runs !== values) tf.dispose(runs);
    }
    const [fused, ...rest] = fuseChains({ ...inputs, values: sorted }, attributes);
    const [result] = draw<[tf.Tensor2D]>({
      source: UNSORT,
      inputs: { values, sorted, fused },
      integers: { width },
      outputs: ['result'],
      shape,
    });
    return [result, ...rest];
  };
