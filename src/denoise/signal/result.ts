// Turns a method's fit into the public result.
import { formatCount } from '../../core/display.js';
import type { Run } from '../../core/run.js';
import { weightedMean } from '../../core/statistics.js';
import { presentable } from './describe.js';
import { fillEmptyParts, findRegions } from './graph.js';
import { countObserved, groupsOf, type SignalProblem } from './problem.js';
import type { Settings } from './settings.js';
import type { Segment, SignalResult } from './types.js';

/** What a method gives. Its segments are made on demand, once `values` is final. */
export type Fit = Omit<SignalResult, 'segments' | 'method' | 'order' | 'backend' | 'warnings'> & {
  makeSegments(): Segment[];
};

/** Gives the overall mean to groups without an observation. With sparsity they stay at 0. */
function fillEmptyGroups(
  problem: SignalProblem,
  name: string,
  sparsity: number,
  values: Float64Array,
  run: Run,
): void {
  const { y, weights } = problem;
  const empty = [...groupsOf(problem)].filter(([series]) => countObserved(series) === 0);
  if (!weights || empty.length === 0) return;
  const mean = weightedMean(y, weights);
  if (sparsity === 0) for (const [, start, end] of empty) values.fill(mean, start, end);
  const [, start, end] = empty[0];
  run.warn(
    `No value is observed in ${formatCount(empty.length, 'group')}, the first being ${name}[${start}] to ${name}[${end - 1}]. ` +
      `The fit there is only ${sparsity === 0 ? 'the mean of the whole signal' : 'the 0 that sparsity pulls to'}.`,
  );
}

/** `problem` is undefined for a sample that had nothing to fit. */
export function toResult(
  { values, lambda, makeSegments, ...outcome }: Fit,
  problem: SignalProblem | undefined,
  { method, order, sparsity }: Settings,
  run: Run,
  name = 'y',
): SignalResult {
  const { graph, loss } = problem ?? {};
  if (problem && graph) fillEmptyParts(problem, graph, values, run);
  else if (problem) fillEmptyGroups(problem, name, sparsity, values, run);
  if (!outcome.converged) {
    run.warn(
      `The fit had not converged after ${formatCount(outcome.iterations, 'iteration')}. Raise maxIterations or tolerance.`,
    );
  }
  // Built lazily: a long signal can have millions of segments, which take longer to create than the
  // fit.
  let segments: Segment[] | undefined;
  return presentable({
    values,
    get segments() {
      return (segments ??= makeSegments());
    },
    set segments(replacement) {
      segments = replacement;
    },
    ...(graph && { regions: method === 'smooth' ? [] : findRegions(graph, values) }),
    lambda,
    method,
    order,
    ...(loss && { loss }),
    ...outcome,
    backend: run.backend,
    warnings: run.warnings,
  });
}
