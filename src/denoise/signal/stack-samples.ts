import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import { weightedMean } from '../../solvers/signal/stack.js';
import type { Observed } from './noise/observed.js';
import type { SignalProblem } from './problem.js';

/**
 * A sample's observed points, their indices (absent if none is missing), and a factor for their
 * weights.
 */
export interface Layer {
  y: Float64Array;
  weights: Float64Array;
  indices?: Int32Array;
  factor: number;
}

export interface Stacked extends Observed {
  /** The indices of the points that are observed in at least one sample. */
  indices: Int32Array;
  /** Subtracted from each sample under the squared loss, so that sums keep their precision. */
  centres: number[];
}

/** Lays samples side by side on the points of `problem`. */
export function stackSamples(
  problem: SignalProblem,
  layers: Layer[],
  workspace: Workspace,
): Stacked {
  const { loss } = problem;
  const isKept = new Uint8Array(problem.y.length);
  for (const { indices } of layers) {
    if (!indices) isKept.fill(1);
    else for (let at = 0; at < indices.length; at++) isKept[indices[at]] = 1;
  }
  const ranks = new Int32Array(isKept.length + 1);
  isKept.forEach((kept, index) => (ranks[index + 1] = ranks[index] + kept));
  const length = ranks[isKept.length];
  const indices = new Int32Array(length);
  isKept.forEach((kept, index) => kept && (indices[ranks[index]] = index));

  const [y, weights] = [0, 1].map(() => workspace.float64(length * layers.length));
  const centres = layers.map((layer, sample) => {
    const centre = loss ? 0 : weightedMean(layer, 0, layer.y.length).mean;
    for (let at = 0; at < layer.y.length; at++) {
      const place = sample * length + ranks[layer.indices ? layer.indices[at] : at];
      y[place] = layer.y[at] - centre;
      weights[place] = layer.factor * layer.weights[at];
    }
    return centre;
  });
  const groupStarts = problem.groupStarts.map((start) => ranks[start]);
  return {
    y,
    weights,
    groupStarts,
    positions: null,
    samples: layers.length,
    loss,
    indices,
    centres,
  };
}
