import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import { type Run, solve } from '../../core/run.js';
import { type Axis, describeReturningLabel } from './axis.js';
import { chooseLambda } from './choose-lambda.js';
import { fitSignal } from './fit-signal.js';
import { switchLossIfLopsided } from './lopsided.js';
import type { SignalProblem } from './problem.js';
import { readSignal } from './read.js';
import { type Fit, toResult } from './result.js';
import { findSegments } from './segments.js';
import { readSettings, type Settings } from './settings.js';
import { fitSteps } from './steps/index.js';
import { mergeTies } from './ties.js';
import type { PenalisedMethod, Signal, SignalOptions, SignalResult } from './types.js';

async function byPenalty(
  given: SignalProblem & Axis,
  settings: Settings & { method: PenalisedMethod },
  workspace: Workspace,
  run: Run,
): Promise<Fit> {
  const { method, order } = settings;
  const merged = order > 1 ? mergeTies(given, method === 'absolute', workspace) : undefined;
  const problem = merged?.problem ?? given;
  const { lambda, noise, dispersion } =
    settings.lambda === undefined
      ? await chooseLambda(problem, settings, run)
      : { lambda: settings.lambda };
  const fitted = workspace.uninitialised(Float64Array, problem.y.length);
  const found = await fitSignal(problem, { ...settings, lambda }, fitted, run, 'fitting');
  const { fit, values } = merged?.spread(found, fitted) ?? { fit: found, values: fitted.slice() };
  const { objective, gap, iterations, converged, pieceStarts } = fit;
  const { groupStarts, positions, directions, graph } = given;
  const axis = { groupStarts, positions: order > 1 ? positions : null, directions };
  const hasSegments = method !== 'smooth' && !graph;
  return {
    values,
    lambda,
    ...(method !== 'bar' && { objective, ...(!graph && { gap }) }),
    ...(noise !== undefined && { noise }),
    ...(dispersion !== undefined && { dispersion }),
    converged,
    iterations,
    makeSegments: () => (hasSegments ? findSegments(values, axis, order, pieceStarts) : []),
  };
}

/**
 * Fits a signal with flat pieces, straight ones or parabolas: by default, minimises
 * ½ Σ w(y − x)² + lambda·Σ |xᵢ₊₁ − xᵢ|, with lambda chosen from the data.
 */
export async function denoiseSignal(y: Signal, options: SignalOptions = {}): Promise<SignalResult> {
  const settings = readSettings(options);
  const { method } = settings;
  return solve(options, async (run, { workspace }) => {
    const problem = await readSignal(y, settings, workspace);
    const returning = describeReturningLabel(problem);
    if (returning) run.warn(returning);
    switchLossIfLopsided([problem], settings, run);
    const [fit] =
      method === 'steps'
        ? await fitSteps([problem], settings, workspace, run)
        : [await byPenalty(problem, { ...settings, method }, workspace, run)];
    return toResult(fit, problem, settings, run);
  });
}
