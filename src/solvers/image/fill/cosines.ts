// Carries texture into holes: each round denoises the plane by `bar-dct`, at a falling λ, and keeps what
// that gives in the holes. The constants were chosen on the tuning pictures of bench/fill-quality.js.
import type * as tf from '@tensorflow/tfjs-core';
import { share } from '../../../../kernels/runtime/transfer.js';
import type { KernelJob } from '../checkpoints.js';
import { shrinkGrid } from '../inverse/cosine-rounds.js';
import { mix } from '../mix.js';
import type { Atlas } from './atlas.js';
import { enlarge, halve, intoHoles } from './holes.js';

export const ROUNDS = 12;
/** The last round's λ over the first's. */
const FALL = 1 / 2000;
const MOMENTUM = 0.5;
/** The rounds and the spline err in different ways, so a mean of the two beats either. */
const SHARE = 0.65;
/** A round counts in full where one in this many pixels nearby is known. */
const NEARNESS = 3;

/** Far from known pixels a patch learns nothing, and would only ripple the spline's smooth slopes. */
async function sharesOf(known: tf.Tensor2D, job: KernelJob): Promise<tf.Tensor2D> {
  const half = await halve(known, job);
  const quarter = await halve(half, job);
  const scaled = await mix([quarter, quarter], [NEARNESS, 0], job);
  job.scope.release(half, quarter);
  return enlarge(await enlarge(scaled, half.shape, job), known.shape, job);
}

async function runRounds(
  start: tf.Tensor2D,
  known: tf.Tensor2D,
  lambda: number,
  job: KernelJob,
): Promise<tf.Tensor2D> {
  const { run, scope } = job;
  const shares = await sharesOf(known, job);
  let [plane, previous] = [start, start].map((own) => scope.own(share(own)));
  for (let round = 0; round < ROUNDS; round++) {
    await run.checkpoint({ stage: 'denoising', fraction: round / ROUNDS });
    const ahead = await mix([plane, previous], [1 + MOMENTUM, -MOMENTUM], job);
    const fallen = lambda * FALL ** (round / (ROUNDS - 1));
    const proposal = await shrinkGrid(ahead, [1, ...start.shape], fallen, job);
    scope.release(ahead, previous);
    previous = plane;
    plane = await intoHoles({ plane: start, proposal, known, shares }, job);
  }
  const mean = await mix([plane, start], [SHARE, 1 - SHARE], job);
  scope.release(plane, previous, shares);
  return mean;
}

/** `lambda` is the first round's. The scope owns the result. */
export async function fillByCosines(
  start: tf.Tensor2D,
  known: tf.Tensor2D,
  { lambda, atlas }: { lambda: number; atlas?: Atlas },
  job: KernelJob,
): Promise<tf.Tensor2D> {
  if (!atlas) return runRounds(start, known, lambda, job);
  const packed = [start, known].map((plane) => atlas.pack(plane));
  const filled = await runRounds(packed[0], packed[1], lambda, job);
  const proposal = atlas.unpack(filled);
  job.scope.release(...packed, filled);
  return intoHoles({ plane: start, proposal, known }, job);
}
