import { withWorkspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { sumOver } from '../../../core/vector.js';
import { type Run, withScope } from '../../../core/run.js';
import { rowMagnitude } from '../../../penalties/difference-rows.js';
import { ILL_CONDITIONED, provenGap } from '../newton/certificate.js';
import { CentralPath } from './central-path.js';
import { hiddenGap } from './hidden-gap.js';
import { polish } from './polish.js';
import type { Subproblem } from './subproblem.js';

/**
 * The gap goes this far below the tolerance before each polish. A judgement: rows are told apart
 * only to about its square root.
 */
const MARGIN = 1e-2;
/** Steps in a row that may fail to improve before it stops, blaming rounding. A judgement. */
const PATIENCE = 8;

export interface Polished {
  coefficients: Float64Array;
  /** Of each row of Tβ. */
  signs: Int8Array;
  /** The relative duality gap, or the relative dual residual if that is larger. */
  optimality: number;
  /** Why more steps would not help. */
  obstacle?: string;
}

function objectiveAt({ smooth, matrix, bounds }: Subproblem, coefficients: Float64Array): number {
  const loss = withWorkspace((workspace) =>
    smooth.evaluate(workspace.float64(coefficients), workspace.float64(coefficients.length)),
  );
  return (
    loss + sumOver(matrix.rows, (row) => bounds[row] * rowMagnitude(matrix, row, coefficients))
  );
}

/** Steps until a polished iterate is within the tolerance, or returns the best that it could reach. */
export async function followPath(
  subproblem: Subproblem,
  { tolerance, maxIterations }: { tolerance: number; maxIterations: number },
  run: Run,
  start?: Float64Array,
): Promise<Polished & { iterations: number }> {
  const zeros = new Float64Array(subproblem.matrix.columns);
  const coldGap = objectiveAt(subproblem, zeros);
  const empty = { coefficients: zeros, signs: new Int8Array(subproblem.matrix.rows) };
  if (coldGap === 0) return { ...empty, optimality: 0, iterations: 0 };
  const warmGap = start ? objectiveAt(subproblem, start) : Infinity;
  return withScope(async ({ workspace }) => {
    // A start saves only a step or two: taken with a gap below its whole objective, it jams.
    const path =
      start && warmGap < coldGap && warmGap > 0
        ? new CentralPath(subproblem, start, warmGap, workspace)
        : new CentralPath(subproblem, zeros, coldGap, workspace);
    let best: Polished = { ...empty, optimality: Infinity };
    let goal = MARGIN * tolerance;
    let records = [Infinity, Infinity, Infinity];
    for (let iterations = 0, idle = 0; ; iterations++) {
      await run.checkpoint();
      subproblem.remodel?.(path.coefficients);
      const mayBeLast = iterations >= maxIterations || idle >= PATIENCE - 1;
      const { gap, stationarity, lowerBound, scale } = path.assess(mayBeLast ? Infinity : goal);
      const measures = [gap, path.barrier.gap, stationarity];
      idle = measures.some((measure, at) => measure < 0.9 * records[at]) ? 0 : idle + 1;
      records = records.map((record, at) => Math.min(record, measures[at]));
      const isReady = gap <= goal * scale && stationarity <= tolerance;
      if (isReady) goal *= MARGIN;
      const isLast = iterations >= maxIterations || idle >= PATIENCE;
      const signs = (isReady || isLast) && path.limitingSigns();
      // A gap far below the goal would gain nothing, and stiffen the system beyond its accuracy.
      const step = path.method.correct(MARGIN * goal * scale);

      if (signs) {
        // A polish factors another system, so this comes first.
        const hidden = hiddenGap(subproblem, path, scale);
        const isHidden = hidden > provenGap(tolerance);
        for (const coefficients of polish(subproblem, path, signs)) {
          const excess =
            (objectiveAt(subproblem, coefficients) - lowerBound - path.rounding()) / scale;
          const optimality = Math.max(excess, stationarity);
          if (optimality < best.optimality) best = { coefficients, signs, optimality };
          if (isHidden)
            return { ...best, optimality: hidden, obstacle: ILL_CONDITIONED, iterations };
          if (best.optimality <= tolerance) return { ...best, iterations };
        }
        if (isLast) return { ...best, iterations };
      }
      // A spoilt step is not taken, and patience then runs out.
      if (step > 0) path.advance(step);
    }
  });
}
