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
 * The gap must be this share of the tolerance before a polish, since vanishing rows can be told
 * from the rest only to about the gap's square root.
 */
const MARGIN = 1e-2;
/**
 * After this many steps in a row without progress, the method stops: rounding is then the likely
 * limit.
 */
const PATIENCE = 8;

export interface Polished {
  coefficients: Float64Array;
  /** The sign of each row of Tβ. */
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
    // A warm start saves only a step or two, since it must assume a gap as large as its whole
    // objective. With less, the method stalls at the boundary.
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
      // Aiming far below the goal would gain nothing, and make the system too ill-conditioned to
      // solve.
      const step = path.method.correct(MARGIN * goal * scale);

      if (signs) {
        // A polish overwrites the factorisation, so this comes first.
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
      // Skip a step that rounding has made unusable. `PATIENCE` then ends the loop.
      if (step > 0) path.advance(step);
    }
  });
}
