import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import { formatCount } from '../../core/display.js';
import { type Run, solve } from '../../core/run.js';
import { type Axis, describeReturningLabel } from './axis.js';
import { chooseLambda } from './choose-lambda.js';
import { presentable } from './describe.js';
import { fitSignal } from './fit-signal.js';
import { countObserved, groupsOf, readSignal, type SignalProblem } from './problem.js';
import { findSegments } from './segments.js';
import { readSettings, type Settings } from './settings.js';
import { fitSteps } from './steps/index.js';
import { mergeTies } from './ties.js';
import type { PenalisedMethod, Segment, Signal, SignalOptions, SignalResult } from './types.js';

/** What a method gives. Its segments are made on demand, once `values` is final. */
type Fit = Omit<SignalResult, 'segments' | 'method' | 'order' | 'backend' | 'warnings'> & {
  makeSegments(): Segment[];
};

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

async function bySteps(
  problem: SignalProblem,
  settings: Settings,
  workspace: Workspace,
  run: Run,
): Promise<Fit> {
  const { segments, ...fit } = await fitSteps(problem, settings, workspace, run);
  const makeSegments = (): Segment[] =>
    segments.map((segment) => ({ ...segment, value: fit.values[segment.start] }));
  return { ...fit, converged: true, iterations: 1, makeSegments };
}

async function byPenalty(
  given: SignalProblem & Axis,
  settings: Settings & { method: PenalisedMethod },
  workspace: Workspace,
  run: Run,
): Promise<Fit> {
  const { method, order } = settings;
  const merged = order > 1 ? mergeTies(given, method === 'absolute', workspace) : undefined;
  const problem = merged?.problem ?? given;
  const lambda = settings.lambda ?? (await chooseLambda(problem, settings, run));
  const fitted = workspace.uninitialised(Float64Array, problem.y.length);
  const found = await fitSignal(problem, { ...settings, lambda }, fitted, run, 'fitting');
  const { fit, values } = merged?.spread(found, fitted) ?? { fit: found, values: fitted.slice() };
  const { objective, gap, iterations, converged, pieceStarts } = fit;
  if (!converged) {
    run.warn(
      `The fit had not converged after ${formatCount(iterations, 'iteration')}. Raise maxIterations or tolerance.`,
    );
  }
  const { groupStarts, positions, directions } = given;
  const axis = { groupStarts, positions: order > 1 ? positions : null, directions };
  return {
    values,
    lambda,
    ...(method !== 'bar' && { objective, gap }),
    converged,
    iterations,
    makeSegments: () => (method === 'smooth' ? [] : findSegments(values, axis, order, pieceStarts)),
  };
}

/**
 * Fits a signal with flat pieces, straight ones or parabolas: by default, minimises
 * ½ Σ w(y − x)² + lambda·Σ |xᵢ₊₁ − xᵢ|, with lambda chosen from the data.
 */
export async function denoiseSignal(y: Signal, options: SignalOptions = {}): Promise<SignalResult> {
  const settings = readSettings(options);
  const { method, order, sparsity } = settings;
  return solve(options, async (run, { workspace }) => {
    const problem = await readSignal(y, options, workspace);
    const returning = describeReturningLabel(problem);
    if (returning) run.warn(returning);
    const { values, lambda, makeSegments, ...outcome } = await (method === 'steps'
      ? bySteps(problem, settings, workspace, run)
      : byPenalty(problem, { ...settings, method }, workspace, run));
    fillEmptyGroups(problem, sparsity, values, run);

    // A long signal can have millions, which take longer to make than the fit does.
    let segments: Segment[] | undefined;
    return presentable({
      values,
      get segments() {
        return (segments ??= makeSegments());
      },
      set segments(replacement) {
        segments = replacement;
      },
      lambda,
      method,
      order,
      ...outcome,
      backend: run.backend,
      warnings: run.warnings,
    });
  });
}
