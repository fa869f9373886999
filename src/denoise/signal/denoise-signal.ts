import {
  formatCount,
  formatFields,
  formatOutcome,
  formatTable,
  printable,
} from '../../core/display.js';
import { checkChoice, checkNumber, checkSolverOptions, invalidOption } from '../../core/options.js';
import { type Run, solve } from '../../core/run.js';
import { chooseLambda } from './choose-lambda.js';
import { fitSignal, METHODS } from './fit-signal.js';
import { countObserved, groupsOf, readSignal, type SignalProblem } from './problem.js';
import { findSegments } from './segments.js';
import type { Segment, Signal, SignalCriterion, SignalOptions, SignalResult } from './types.js';

const OPTIONS = [
  'method',
  'lambda',
  'criterion',
  'sparsity',
  'order',
  'positions',
  'groups',
  'weights',
];
const CRITERIA: SignalCriterion[] = ['sure', 'bic', 'cv'];

/** Nothing in the problem sets such a group's level, unless sparsity does. */
function fillEmptyGroups(
  problem: SignalProblem,
  sparsity: number,
  values: Float64Array,
  run: Run,
): void {
  const { y, weights } = problem;
  const empty = [...groupsOf(problem)].filter(([series]) => countObserved(series) === 0);
  if (!weights || empty.length === 0) return;
  const totalWeight = weights.reduce((sum, weight) => sum + weight, 0);
  const mean = y.reduce((sum, value, index) => sum + value * (weights[index] / totalWeight), 0);
  if (sparsity === 0) for (const [, start, end] of empty) values.fill(mean, start, end);
  const [, start, end] = empty[0];
  run.warn(
    `No value is observed in ${formatCount(empty.length, 'group')}, the first being y[${start}] to y[${end - 1}]. ` +
      `The fit there is only ${sparsity === 0 ? 'the mean of the whole signal' : 'the 0 that sparsity pulls to'}.`,
  );
}

function describe(result: SignalResult): string {
  const { values, segments, method, order, lambda, objective, gap } = result;
  const table = formatTable(segments, {
    start: (segment) => segment.start,
    end: (segment) => segment.end,
    value: (segment) => segment.value,
  });
  return [
    `${formatCount(values.length, 'point')} in ${formatCount(segments.length, 'segment')}`,
    formatFields({ method, order, lambda, objective, gap }),
    table,
    formatOutcome(result),
  ].join('\n\n');
}

/**
 * Fits a signal with flat pieces, straight ones or parabolas: by default, minimises
 * ½ Σ w(y − x)² + lambda·Σ |xᵢ₊₁ − xᵢ|, with lambda chosen from the data.
 */
export async function denoiseSignal(y: Signal, options: SignalOptions = {}): Promise<SignalResult> {
  checkSolverOptions('denoiseSignal', options, OPTIONS);
  const {
    method = 'tv',
    order = 1,
    sparsity = 0,
    criterion,
    tolerance,
    maxIterations,
    seed,
  } = options;
  checkChoice('method', method, METHODS);
  if (criterion !== undefined) checkChoice('criterion', criterion, CRITERIA);
  if (method === 'bar' && criterion === 'sure') {
    // Stein's estimate needs a fit that is continuous in y.
    throw invalidOption('criterion', '"bic" or "cv" for the method "bar"', criterion);
  }
  checkNumber('order', order, { min: 1, max: 3, whole: true });
  checkNumber('sparsity', sparsity, { min: 0 });
  checkNumber('lambda', options.lambda, { min: 0 });

  return solve(options, async (run, { workspace }) => {
    const problem = await readSignal(y, options, workspace);
    const lambda =
      options.lambda ?? (await chooseLambda(problem, { method, order, criterion, seed }, run));
    const settings = { method, order, lambda, sparsity, tolerance, maxIterations };
    const fitted = workspace.uninitialised(Float64Array, problem.y.length);
    const fit = await fitSignal(problem, settings, fitted, run, 'fitting');
    const { objective, gap, iterations, converged, pieceStarts } = fit;
    fillEmptyGroups(problem, sparsity, fitted, run);
    if (!converged) {
      run.warn(
        `The fit had not converged after ${formatCount(iterations, 'iteration')}. Raise maxIterations or tolerance.`,
      );
    }

    const values = fitted.slice();
    const { groupStarts } = problem;
    // A long signal can have millions, which take longer to make than the fit does.
    let segments: Segment[] | undefined;
    const result: SignalResult = {
      values,
      get segments() {
        return (segments ??= findSegments(values, groupStarts, pieceStarts));
      },
      set segments(replacement) {
        segments = replacement;
      },
      lambda,
      method,
      order,
      ...(method !== 'bar' && { objective, gap }),
      converged,
      iterations,
      backend: run.backend,
      warnings: run.warnings,
    };
    return printable(result, describe);
  });
}
