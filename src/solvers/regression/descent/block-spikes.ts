// The rank-one part of the metric (see spike.ts) for several responses. They share X, so each has
// the same spike uₖ, in its own block of the coefficients. A proximal step then has one equation aₖ
// = uₖᵀ(x − β) for each response. These are the gradient of a convex function, so BFGS solves them.
import type { StepColumns } from '../../../../kernels/host/regression/descent/index.js';
import { sumOfProducts, tabulate } from '../../../core/vector.js';
import type { DesignMatrix } from '../../../design/types.js';

export class BlockSpikes {
  private readonly spikes: Float64Array;
  /** The block of each column. */
  private readonly owners: Int32Array;
  /** The inverse of the equations' Jacobian, by rows. It is kept from step to step. */
  private readonly inverse: Float64Array[];
  private amounts: Float64Array;
  private last?: { amounts: Float64Array; excess: Float64Array };

  constructor(
    private readonly columns: StepColumns,
    matrices: DesignMatrix[],
  ) {
    const blocks = matrices.length;
    const owners = (this.owners = Int32Array.from(
      matrices.flatMap((own, block) => new Array(own.columns).fill(block)),
    ));
    const spikes = (this.spikes = (columns.spike as Float64Array).slice());
    const slopes = new Float64Array(blocks).fill(1);
    for (const at of columns.working) slopes[owners[at]] += spikes[at] ** 2 * columns.metric[at];
    this.inverse = Array.from(slopes, (slope, row) =>
      tabulate(blocks, (at) => Number(at === row) / slope),
    );
    this.amounts = new Float64Array(blocks);
  }

  begin(): void {
    this.amounts = new Float64Array(this.amounts.length);
    this.last = undefined;
  }

  /**
   * Checks the step to `next` against the equations, and returns undefined if they hold to
   * `accuracy`. Otherwise it writes the next attempt as one combined spike, and returns that
   * spike's a.
   */
  improve(accuracy: number): number | undefined {
    const { spikes, owners, amounts, inverse } = this;
    const { working, next, coefficients, metric } = this.columns;
    const excess = amounts.slice();
    let distance = 0;
    for (let index = 0; index < working.length; index++) {
      const at = working[index];
      const change = next[at] - coefficients[at];
      if (change === 0) continue;
      excess[owners[at]] -= spikes[at] * change;
      distance += (change * change) / metric[at];
    }
    if (!(sumOfProducts(excess, excess) > accuracy ** 2 * distance)) return undefined;
    this.learn(excess);
    const moved = (this.amounts = amounts.map(
      (amount, at) => amount - sumOfProducts(inverse[at], excess),
    ));
    const along = Math.sqrt(sumOfProducts(moved, moved));
    const spike = this.columns.spike as Float64Array;
    const shares = moved.map((amount) => amount / along || 0);
    for (let at = 0; at < spike.length; at++) spike[at] = spikes[at] * shares[owners[at]];
    return along;
  }

  private learn(excess: Float64Array): void {
    const { amounts, inverse, last } = this;
    this.last = { amounts, excess };
    if (!last) return;
    const move = amounts.map((amount, at) => amount - last.amounts[at]);
    const turn = excess.map((value, at) => value - last.excess[at]);
    const curving = sumOfProducts(move, turn);
    if (!(curving > 0)) return;
    const image = tabulate(turn.length, (at) => sumOfProducts(inverse[at], turn));
    const gain = 1 + sumOfProducts(turn, image) / curving;
    inverse.forEach((row, first) => {
      for (let second = 0; second < row.length; second++) {
        const crossed = move[first] * image[second] + image[first] * move[second];
        row[second] += (gain * move[first] * move[second] - crossed) / curving;
      }
    });
  }
}
