// The standard errors of a refit, as if its zeros and ties had been chosen before the data were seen.
import { type Run, withScope } from '../../core/run.js';
import { tabulate } from '../../core/vector.js';
import { linearPart } from '../../solvers/regression/problem.js';
import type { Estimate, Problem } from '../../solvers/regression/types.js';
import { multiplyTransposed, type SparseMatrix, weightRows } from '../../structures/index.js';
import { effectiveRows } from '../tuning/criteria.js';
import { type Combination, covarianceOf } from './covariance.js';
import { faceDesign } from './face-design.js';
import { informationAt } from './information.js';

/** In the original units. null stands for one that the data do not determine. */
export interface StandardErrors {
  standardErrors: (number | null)[];
  interceptErrors?: (number | null)[];
}

export interface Parametrised {
  directions: SparseMatrix;
  /** The coefficients that are reported, as rows over the parameters. */
  reported: SparseMatrix;
  /** 0 for each parameter that a bound holds, and otherwise 1. */
  isFree: Float64Array;
}

const orNull = (error: number): number | null => (Number.isFinite(error) ? error : null);

function rowOf({ starts, indices, values }: SparseMatrix, row: number): Combination {
  const entries = indices.subarray(starts[row], starts[row + 1]);
  return Array.from(entries, (place, at) => [place, values[starts[row] + at]]);
}

/** An intercept in the original units is that of the centred columns, less their centres' part. */
function interceptTerms({ design, loss }: Problem, reported: SparseMatrix): Combination[] {
  const { columns, centers, scales } = design;
  const { outputs } = loss;
  return Array.from({ length: outputs }, (_, output) => {
    // The intercepts of classes are reported with a mean of 0.
    const shareOf = (other: number): number =>
      Number(other === output) - (loss.definition.ignoresCommonShift ? 1 / outputs : 0);
    const shifts = tabulate(
      columns,
      (at) => -centers[at] * scales[at] * shareOf(Math.floor((at * outputs) / columns)),
    );
    const factors = [...multiplyTransposed(reported, shifts), ...tabulate(outputs, shareOf)];
    return [...factors.entries()].filter(([, factor]) => factor !== 0);
  });
}

/** `rank` is the number of parameters that the data determine, without the intercepts. */
export function standardErrorsOf(
  problem: Problem,
  { directions, reported, isFree }: Parametrised,
  { coefficients, intercept }: Estimate,
  run: Run,
): Promise<StandardErrors & { rank: number }> {
  const { loss, design: whole } = problem;
  const { outputs } = loss;
  const intercepts = whole.intercept && !loss.definition.lacksIntercept ? outputs : 0;
  const information = informationAt(loss, { linear: linearPart(problem, coefficients), intercept });
  return withScope(async ({ workspace }) => {
    const free = [...isFree.keys()].filter((parameter) => isFree[parameter]);
    const moving = weightRows(directions, isFree);
    const { design, kept } = faceDesign(whole, moving, workspace);
    const covariance = await covarianceOf(design, information, intercepts, run, workspace);
    const places = new Map(kept.map((at, place) => [free[at], place]));
    for (let output = 0; output < intercepts; output++)
      places.set(directions.rows + output, kept.length + output);

    const widths = (design.matrix.blocks ?? [design.matrix]).map(({ columns }) => columns);
    const rows = effectiveRows(loss.weights);
    let first = 0;
    const dispersions = widths.map((width, output) => {
      const rank = covariance.rank(first, (first += width));
      return information.dispersion(output, rows, rank + Math.sign(intercepts));
    });
    const errorOf = (terms: Combination, output: number): number => {
      if (terms.some(([parameter]) => !places.has(parameter))) return NaN;
      const own = terms.map(([parameter, factor]) => [places.get(parameter), factor]);
      return Math.sqrt(dispersions[output] * covariance.variance(own as Combination));
    };
    const standardErrors = Array.from(whole.scales, (scale, column) => {
      const terms = rowOf(reported, column);
      const output = Math.floor((column * outputs) / whole.columns);
      return terms.length === 0 ? 0 : orNull(scale * errorOf(terms, output));
    });
    const isMoving = ([parameter]: Combination[number]): boolean => isFree[parameter] !== 0;
    const flatIntercepts = loss.definition.ignoresCommonShift ? 1 : 0;
    return {
      standardErrors,
      ...(intercepts > 0 && {
        interceptErrors: interceptTerms(problem, reported).map((terms, output) =>
          orNull(errorOf(terms.filter(isMoving), output)),
        ),
      }),
      rank: covariance.rank(0, kept.length + intercepts) - Math.max(intercepts - flatIntercepts, 0),
    };
  });
}
