// A thin-plate spline under tension, which bends freely across edges and resists along them. The edges are
// read from the result so far, and so grow into a hole. Wide holes are filled at half the size first.
// The constants were chosen on the tuning pictures of bench/fill-quality.js.
import type * as tf from '@tensorflow/tfjs-core';
import { share } from '../../../../kernels/runtime/transfer.js';
import { bendSpline } from '../../../../kernels/tensor/image/bend/index.js';
import { refinePlane } from '../../../../kernels/tensor/image/refine/index.js';
import { steerSpline } from '../../../../kernels/tensor/image/steer/index.js';
import { type KernelJob, runKernel } from '../checkpoints.js';
import { enlarge, halve, intoHoles } from './holes.js';

/** Enough to converge over the 16 pixels or so that the next coarser size cannot resolve. */
const STEPS = 40;
const CYCLES = 2;
/** At the full size. A slope is carried about 1/√tension pixels into a hole, and then levels out. */
const TENSION = 0.002;
/** Past this the spline is a membrane already. */
const GREATEST_TENSION = 8;
/** Slopes that vary by less than this many times the roughness show no direction. */
const FAINTEST_EDGE = 0.7;
/**
 * Variances of the slope, on a plane whose range is about 1. `least` keeps the direction defined,
 * and `unsteered` swamps any direction.
 */
const VARIANCES = { least: 1e-12, unsteered: 1e6 };

export interface SplineProblem {
  /** 0 in the holes: at the full size, and then at each halving that still has any. */
  known: tf.Tensor2D[];
  /** How far a known pixel typically lies off the line between its neighbours. */
  roughness: number;
  /** The side of a pixel, where the plane is a reduced copy of an image. */
  pixelSize: number;
}

/** Its methods release the plane that they are given. */
class Spline {
  constructor(
    private readonly problem: SplineProblem,
    private readonly job: KernelJob,
  ) {}

  /** Makes the holes smooth, since steps in a first guess would pass for edges. */
  async begin(plane: tf.Tensor2D, level: number): Promise<tf.Tensor2D> {
    const { job, problem } = this;
    if (level === problem.known.length) return plane;
    const coarse = await this.begin(await halve(plane, job), level + 1);
    return this.take(plane, await enlarge(coarse, plane.shape, job), level);
  }

  /** A first guess has creases that would pass for edges too, so the first cycle begins without steering. */
  async cycle(start: tf.Tensor2D, level: number, isFirst: boolean): Promise<tf.Tensor2D> {
    const { job, problem } = this;
    let plane = await this.bend(start, level, !isFirst);
    if (level + 1 < problem.known.length) {
      const halved = await halve(plane, job);
      const coarse = await this.cycle(job.scope.own(share(halved)), level + 1, isFirst);
      const [refined] = await runKernel(job, () => refinePlane({ plane, halved, coarse }, {}));
      job.scope.release(halved, coarse);
      plane = await this.bend(await this.take(plane, refined, level), level);
    }
    return this.bend(plane, level);
  }

  private async take(
    plane: tf.Tensor2D,
    proposal: tf.Tensor2D,
    level: number,
  ): Promise<tf.Tensor2D> {
    const taken = await intoHoles({ plane, proposal, known: this.problem.known[level] }, this.job);
    this.job.scope.release(plane);
    return taken;
  }

  private async bend(plane: tf.Tensor2D, level: number, isSteered = true): Promise<tf.Tensor2D> {
    const { job } = this;
    const { known, roughness, pixelSize } = this.problem;
    await job.run.checkpoint();
    const leastVariance = isSteered
      ? Math.max((FAINTEST_EDGE * roughness) ** 2, VARIANCES.least)
      : VARIANCES.unsteered;
    const [weights] = await runKernel(job, () => steerSpline({ plane }, { leastVariance }));
    const tension = Math.min(TENSION * 4 ** level * pixelSize ** 2, GREATEST_TENSION);
    const [bent] = await runKernel(job, () =>
      bendSpline({ plane, known: known[level], weights }, { steps: STEPS, tension }),
    );
    job.scope.release(plane, weights);
    return bent;
  }
}

/** `start` has any first guess in its holes. It is released, and the scope owns the result. */
export async function fillBySpline(
  start: tf.Tensor2D,
  problem: SplineProblem,
  job: KernelJob,
): Promise<tf.Tensor2D> {
  const spline = new Spline(problem, job);
  let plane = await spline.begin(start, 0);
  for (let cycle = 0; cycle < CYCLES; cycle++) {
    await job.run.checkpoint({ stage: 'denoising', fraction: cycle / CYCLES });
    plane = await spline.cycle(plane, 0, cycle === 0);
  }
  return plane;
}
