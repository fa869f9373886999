// Runs chunks on this thread and its workers, which all read one copy of X.
import { Script } from '../../../../kernels/runtime/scripts/script.js';
import { threadCount } from '../../../../kernels/runtime/wasm/runtime.js';
import type { Estimator, SolverContext } from '../../../solvers/regression/types.js';
import { source } from './generated.js';
import { toPlainJob } from './plain-job.js';
import { ChunkRunner } from './runner.js';
import type { Chunk, FoldFit, PlainMatrix, Route, ScoringJob } from './types.js';

/**
 * From this many values in X, one fit can use all threads. A round of few chunks then runs them one
 * after another.
 */
const LARGE_X = 1 << 24;

export const chunkWorkers = new Script<ScoringJob<PlainMatrix>, Chunk, FoldFit[]>(source);

/** An `estimator` that the job does not describe keeps the chunks on this thread. */
export function threadRoute(
  given: ScoringJob,
  { run, scope }: SolverContext,
  estimator?: Estimator,
): Route {
  const job = { ...given, threads: threadCount() };
  const runner = new ChunkRunner(job, run, estimator);
  scope.onDispose(() => runner.dispose());
  const plain = estimator ? undefined : toPlainJob(job);
  const inTurn: Route = async (chunks, onFits) => {
    for (const [index, chunk] of chunks.entries()) onFits(await runner.solve(chunk), index);
  };
  if (!plain) return inTurn;
  const isLarge = job.matrix.rows * job.matrix.columns >= LARGE_X;
  const shared = chunkWorkers.open(plain);
  scope.onDispose(shared.close);
  return (tasks, onResult) => {
    if (isLarge && 2 * tasks.length <= threadCount()) return inTurn(tasks, onResult);
    return shared.run({
      tasks,
      onResult,
      runHere: (chunk) => runner.solve(chunk),
      whileWaiting: () => run.checkpoint(),
    });
  };
}
