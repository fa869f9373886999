// Rows with the same X share a predictor, so one row with their total weight and mean response can stand for
// them. The loss changes by a constant, and the centres and scales not at all: an estimate serves both problems.
import { repeated, tabulate } from '../../core/vector.js';
import { repeatMatrix } from '../../design/block-matrix.js';
import { Design } from '../../design/design.js';
import { labelEqualRows, selectRows } from '../../design/equal-rows.js';
import type { Loss, LossRows, RowLoss } from '../../losses/index.js';
import { SumOfRows } from '../../losses/sum-of-rows.js';
import type { Estimator, Problem } from './types.js';

/** Groups the rows of weight above 0 into pools with equal keys. */
class Pools {
  /** The first row of each pool. */
  readonly firsts: Int32Array;
  readonly weights: Float64Array;
  private readonly places: Int32Array;

  constructor(
    private readonly rowWeights: Float64Array,
    keyOf: (row: number) => number,
  ) {
    const [byKey, firsts] = [new Map<number, number>(), [] as number[]];
    this.places = new Int32Array(rowWeights.length);
    for (let row = 0; row < rowWeights.length; row++) {
      if (rowWeights[row] === 0) continue;
      const place = byKey.get(keyOf(row)) ?? firsts.length;
      if (place === firsts.length) byKey.set(keyOf(row), firsts.push(row) - 1);
      this.places[row] = place;
    }
    this.firsts = Int32Array.from(firsts);
    this.weights = this.sums(() => 1);
  }

  /** Each pool's weighted sum of a term. */
  sums(term: (row: number, pool: number) => number): Float64Array {
    const { places, rowWeights } = this;
    const sums = new Float64Array(this.firsts.length);
    for (let row = 0; row < places.length; row++)
      if (rowWeights[row] > 0) sums[places[row]] += rowWeights[row] * term(row, places[row]);
    return sums;
  }

  /** Each pool's weighted mean of a term, output after output. The mean of equal terms is exact. */
  means(term: (at: number, pool: number) => number, outputs = 1): Float64Array {
    const { firsts, weights, places } = this;
    const means = new Float64Array(outputs * firsts.length);
    for (let output = 0, start = 0; output < outputs; output++, start += places.length) {
      const origins = tabulate(firsts.length, (pool) => term(start + firsts[pool], pool));
      this.sums((row, pool) => term(start + row, pool) - origins[pool]).forEach((sum, pool) => {
        means[output * firsts.length + pool] = origins[pool] + sum / weights[pool];
      });
    }
    return means;
  }
}

/**
 * Under a log link, a row's slope is exp aη − y exp (a − 1)η, for a = 2 − power. So rows with different offsets
 * pool too, by the means of those two terms.
 */
function poolOffsets(
  pools: Pools,
  row: RowLoss,
  y: Float64Array,
  offset: Float64Array,
): [y: Float64Array, offset: Float64Array] {
  const a = row.curvature(0, 0);
  const centres = pools.means((at) => offset[at]);
  const rises = a > 0 && pools.means((at, pool) => Math.exp(a * (offset[at] - centres[pool])));
  const pooled = rises
    ? tabulate(rises.length, (pool) => centres[pool] + Math.log(rises[pool]) / a)
    : centres;
  return [
    pools.means((at, pool) => y[at] && y[at] * Math.exp((a - 1) * (offset[at] - pooled[pool]))),
    pooled,
  ];
}

/**
 * The problem on pooled rows, if its loss is linear in y and many rows repeat, and otherwise the
 * problem itself. Each class has its own pools.
 */
function poolRows(problem: Problem): Problem {
  const { design, loss, offset, response, nullIntercept, curvatureBound } = problem;
  const { form, outputs, definition } = loss;
  const row = form.kind === 'rows' ? form.row : undefined;
  const isLinear = offset ? row?.link === Math.log : row?.link || form.kind === 'softmax';
  const { stored } = design.matrix.blocks?.[0] ?? design.matrix;
  // In a relaxed fit each output has its own columns, so rows cannot be pooled across them.
  const isRepeated = design.matrix.blocks?.every((block) => block.stored === stored) ?? true;
  const labels = isLinear && isRepeated && stored && labelEqualRows(stored);
  if (!labels) return problem;

  const pools = new Pools(loss.weights, (at) =>
    row ? labels[at] : labels[at] * outputs + loss.y[at],
  );
  const [y, pooledOffset] =
    row && offset
      ? poolOffsets(pools, row, loss.y, offset)
      : [pools.means((at) => loss.y[at], row ? outputs : 1)];
  const rows: LossRows = { y, weights: pools.weights, outputs };
  const pooledLoss: Loss = row ? new SumOfRows(definition, row, rows) : definition.create(rows, {});
  const { intercept, scales, rootWeights, workspace } = design;
  const matrix = repeatMatrix(selectRows(stored, pools.firsts, workspace), outputs);
  const pooled = new Design(
    matrix,
    repeated(pools.weights, outputs),
    { intercept, scales },
    workspace,
  );
  const residuals = pools.means((at) => response[at] / rootWeights[at], outputs);
  return {
    design: pooled,
    offset: pooledOffset,
    loss: pooledLoss,
    response: workspace.float64(residuals.map((mean, at) => mean * pooled.rootWeights[at])),
    nullIntercept,
    curvatureBound,
  };
}

/** Cached, since many solvers may work on one problem. */
const known = new WeakMap<Problem, Problem>();

export function withPooledRows(problem: Problem): Problem {
  if (!known.has(problem)) known.set(problem, poolRows(problem));
  return known.get(problem) as Problem;
}

export function onPooledRows(create: Estimator['createSolver']): Estimator['createSolver'] {
  return (problem, context) => create(withPooledRows(problem), context);
}
