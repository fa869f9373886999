// The size of a batch of fits that suits the active backend. None of it comes from a timing, since the
// rounding of a fit depends on its batch.
import * as tf from '@tensorflow/tfjs-core';
import { maximumTensorSize } from '../../../runtime/limits.js';
import { hasQueue } from '../../../runtime/pace.js';

export interface Capacity {
  /** The most values in a tensor of a batch. */
  values: number;
  /** The most terms in a product with X. */
  terms: number;
  /** A batch with no more terms, or with no more fits, takes about as long as a single fit. */
  idleTerms: number;
  idleFits: number;
}

/**
 * The most values in a tensor: 32 MiB on any backend, or this share of its largest tensor if that
 * is more. Dozens are held at a time.
 */
const [USUAL_VALUES, SHARE_OF_LIMIT] = [2 ** 23, 1 / 64];

/**
 * Measuring a gap takes four products, which should end within a second. These sizes do so from 0.5 GFLOP/s on a
 * software adapter, from 35 on a CPU, from 70 on a GPU that may be a laptop's, and from 1,100 on any card that CUDA takes.
 */
const MOST_TERMS = { cpu: 2 ** 32, software: 2 ** 26, gpu: 2 ** 33, cuda: 2 ** 37 };

/**
 * A card of 10 TFLOP/s does two products of this size in 50 µs, about the latency of an iteration's dispatches.
 * On a larger X, reading it takes as long as the arithmetic of this many fits. Both are worked out, not measured.
 */
const IDLE = { idleTerms: 2 ** 27, idleFits: 32 };

export function batchCapacity(isGpu: boolean): Capacity {
  const limit = maximumTensorSize();
  const share = Number.isFinite(limit) ? SHARE_OF_LIMIT * limit : 0;
  const values = Math.min(Math.max(USUAL_VALUES, share), limit);
  if (isGpu)
    return { values, terms: MOST_TERMS[tf.getBackend() === 'cuda' ? 'cuda' : 'gpu'], ...IDLE };
  return {
    values,
    terms: hasQueue() ? MOST_TERMS.software : MOST_TERMS.cpu,
    idleTerms: 0,
    idleFits: 1,
  };
}
