// Iterates the splitting with total variation, and balances ADMM's penalties as it goes.
import type * as tf from '@tensorflow/tfjs-core';
import { share } from '../../../../kernels/runtime/transfer.js';
import type { TotalVariation } from './problem.js';
import { Split, type SplitSizes, squaredDistance } from './split.js';
import type { Ridge, Splitting } from './splitting.js';

export interface Stopping {
  tolerance: number;
  maxIterations: number;
}

/** With the defaults. A residual of 1e-3 leaves a photograph within 0.05 dB of its optimum. */
export const stoppingOf = ({
  tolerance = 1e-3,
  maxIterations = 2000,
}: Partial<Stopping>): Stopping => ({ tolerance, maxIterations });

/** A check costs about two iterations, and reads back. */
export const CHECK_INTERVAL = 10;
/** ADMM converges for any relaxation below 2. At 1.5 it needs a fifth more iterations. */
const RELAXATION = 1.8;
/** The first penalty on differences is λ over this, which is a typical difference beside a contrast of 1. */
const TYPICAL_DIFFERENCE = 0.2;
/**
 * Each penalty is set to this many times the size of its multipliers over that of its copy. Chosen
 * on three blurs of a photograph, where 1 or 10 needs up to twice the iterations.
 */
const BALANCE = 2.5;
/** A penalty changes by no more than this factor at a time, and stays where float32 can follow the other terms. */
const PENALTY = { change: 10, least: 1e-7, most: 1e3 };
/**
 * Where the data can be fitted exactly, the multipliers vanish. This share of the copies' squares
 * keeps the residual's divisor above 0.
 */
const LEAST_SHARE = 1e-6;

const within = (value: number, least: number, most: number): number =>
  Math.min(Math.max(value, least), most);

export class VariationSolver {
  iterations = 0;
  /** The root mean square of the last step's change in the splits, over that of their multipliers. */
  residual = Infinity;
  private readonly edges: Split;
  private bound?: Split;
  private ridges?: Ridge[];
  private readonly splits: Split[];
  private nextBalance = CHECK_INTERVAL;

  constructor(
    readonly splitting: Splitting,
    private readonly prior: TotalVariation,
  ) {
    const { problem, job, loss, x } = splitting;
    const penalty = within(
      Math.max(...prior.lambdas) / TYPICAL_DIFFERENCE,
      PENALTY.least,
      PENALTY.most,
    );
    this.edges = splitting.splitEdges(penalty);
    this.bound = problem.lowest === undefined ? undefined : new Split(penalty, x, job);
    this.splits = [loss, this.edges, ...(this.bound ? [this.bound] : [])];
  }

  /** Adds these to the objective of the iterations that follow. */
  addRidges(ridges: Ridge[]): void {
    this.ridges = ridges;
    if (this.bound) return;
    this.bound = new Split(this.edges.penalty, this.splitting.x, this.splitting.job);
    this.splits.push(this.bound);
  }

  /** It may be called again, with a higher limit. With a `tolerance` of 0, its progress stays at 0. */
  async iterate({ tolerance, maxIterations }: Stopping): Promise<void> {
    let fraction = 0;
    while (this.iterations < maxIterations) {
      if (tolerance > 0) {
        const ofResidual = Math.min(Math.log(this.residual) / Math.log(tolerance), 1) || 0;
        fraction = Math.max(fraction, this.iterations / maxIterations, ofResidual);
      }
      await this.splitting.job.run.checkpoint({ stage: 'denoising', fraction });
      const relaxation = this.iterations++ === 0 ? 1 : RELAXATION;
      if (this.iterations % CHECK_INTERVAL > 0 && this.iterations < maxIterations) {
        await this.step(relaxation);
        continue;
      }
      const sizes = await this.measuredStep(relaxation);
      if (!(this.residual > tolerance)) return;
      if (this.iterations >= this.nextBalance) await this.balance(sizes);
    }
  }

  /** Frees what only these iterations need. */
  dispose(): void {
    this.edges.dispose();
    this.bound?.dispose();
  }

  private async step(relaxation: number): Promise<void> {
    const { splitting, edges, bound } = this;
    await splitting.stepLoss(relaxation);
    const pulls = await splitting.stepEdges(edges, this.prior, relaxation);
    if (bound) await splitting.stepBound(bound, relaxation, this.ridges);
    await splitting.stepX(splitting.pullOf(pulls, edges.penalty, true, bound));
    splitting.job.scope.release(...pulls);
  }

  /** A step that also finds the residual. Only these read back. */
  private async measuredStep(relaxation: number): Promise<SplitSizes[]> {
    const { splits } = this;
    const { problem, job, convolved, loss } = this.splitting;
    // With an inexact step, x is a part of ADMM's state, and can still drift where the splits stand still.
    const before: tf.Tensor2D[] = problem.operator.exact ? [] : job.scope.own(convolved.map(share));
    for (const split of splits) split.remember();
    await this.step(relaxation);

    const sizes: SplitSizes[] = [];
    for (const split of splits) sizes.push(await split.measure());
    const total = (name: keyof SplitSizes): number =>
      sizes.reduce((sum, own, at) => sum + splits[at].penalty * own[name], 0);
    let change = total('change') / relaxation ** 2;
    for (const [colour, values] of before.entries())
      change += loss.penalty * (await squaredDistance(values, convolved[colour], job));
    job.scope.release(...before);
    this.residual = Math.sqrt(change / (total('multiplier') + LEAST_SHARE * total('copy') || 1));
    return sizes;
  }

  /** Rebalances the penalties, at doubling intervals so that the iteration converges. */
  private async balance(sizes: SplitSizes[]): Promise<void> {
    this.nextBalance *= 2;
    for (const [at, split] of this.splits.entries()) {
      const wanted = BALANCE * Math.sqrt(sizes[at].multiplier / sizes[at].copy);
      const factor = Number.isNaN(wanted) ? 1 : within(wanted, 1 / PENALTY.change, PENALTY.change);
      await split.setPenalty(within(factor * split.penalty, PENALTY.least, PENALTY.most));
    }
  }
}
