// Decides where a grid's chunks run.
import { FusefitError } from '../../core/errors.js';
import type { Run } from '../../core/run.js';
import { fitsInTensor } from '../../design/design-tensor.js';
import type { Regression } from '../regression.js';
import { toPlainJob } from './chunks/plain-job.js';
import { threadRoute } from './chunks/threads.js';
import type { Chunk, Route, Routes, ScoringJob } from './chunks/types.js';
import { deviceRoute } from './device.js';
import type { Tuning } from './options.js';

/**
 * With fewer values in X, `auto` never tries a GPU. A judgement: launching a grid's shaders was measured
 * to take a second or more, however quick they are, and the host is then about done.
 */
const LARGE_PROBLEM = 1 << 20;
/** The most chunks that are timed on both routes. A judgement: a round of a search. */
const TRIAL_CHUNKS = 36;

class TooSlow extends Error {}

/** A device may refuse a problem or fail in the middle of it. */
const isDeviceFault = (error: unknown): boolean =>
  error instanceof FusefitError && ['TOO_LARGE', 'BACKEND_FAILED'].includes(error.code);

/** One fit from the middle of each of some chunks. */
function sampleOf(chunks: Chunk[]): Chunk[] {
  const folds = new Set(chunks.map(({ fold }) => fold)).size;
  const stride = Math.ceil(chunks.length / Math.max(TRIAL_CHUNKS, folds));
  return chunks
    .filter((_, at) => Math.floor(at / folds) % stride === 0)
    .map((chunk) => ({ ...chunk, points: [chunk.points[chunk.points.length >> 1]] }));
}

/** Times a sample on both routes once the chunks are typical, and keeps to the quicker. */
export function quickerRoute(host: Route, onDevice: (run: Run) => Route, run: Run): Route {
  let deadline = Infinity;
  const device = onDevice(
    run.withCheck(() => {
      if (performance.now() > deadline) throw new TooSlow();
    }),
  );
  const ignore = (): void => {};
  async function race(sample: Chunk[]): Promise<Route> {
    const start = performance.now();
    await host(sample, ignore);
    const allowed = performance.now() - start;
    // The first try also uploads X and compiles the shaders.
    for (let tries = 0; tries < 2; tries++) {
      deadline = performance.now() + allowed;
      try {
        await device(sample, ignore);
        if (performance.now() <= deadline) return device;
      } catch (error) {
        if (isDeviceFault(error)) break;
        if (!(error instanceof TooSlow)) throw error;
      } finally {
        deadline = Infinity;
      }
    }
    return host;
  }

  let winner: Route | undefined;
  return async (chunks, onFits) => {
    // A search opens with single fits that are nearly empty.
    const isTypical = chunks.some(({ start, points }) => start || points.length > 1);
    if (isTypical) winner ??= await race(sampleOf(chunks));
    try {
      if (winner === device) return await device(chunks, onFits);
    } catch (error) {
      if (!isDeviceFault(error)) throw error;
      winner = host;
    }
    return host(chunks, onFits);
  };
}

/** Undefined without a queue, and for work that its workers cannot do. */
function queueRoute(
  job: ScoringJob,
  { context, isDerived, job: given }: Regression,
  { queue, plan }: Tuning,
): Route | undefined {
  if (!queue || isDerived) return undefined;
  const { solver } = given.options;
  const plain = toPlainJob(job);
  if (plain && solver === 'auto') return queue.route(plain, plan, context);
  const reason = plain ? `run solver "${solver}"` : 'take this kind of X';
  context.run.warn(`The grid was scored on this machine, since workers do not ${reason}.`);
  return undefined;
}

export function chooseRoutes(job: ScoringJob, regression: Regression, tuning: Tuning): Routes {
  const queued = queueRoute(job, regression, tuning);
  if (queued) return { host: queued, usual: queued };
  const { estimator, context, problem, isDerived } = regression;
  const { solver } = regression.job.options;
  const host = threadRoute(job, context, isDerived ? estimator : undefined);
  const method = estimator.firstOrder?.[solver === 'auto' ? 'fista' : solver];
  if (job.foldTerms && solver !== 'auto') {
    context.run.warn(
      `The folds were scored without solver "${solver}", since each has adaptive weights of its own.`,
    );
  }
  // A batch on a device has one penalty for all its folds.
  if (!method || job.foldTerms) return { host, usual: host };
  const onDevice = (run: Run): Route => deviceRoute(job, method, { ...context, run }, host);
  if (solver !== 'auto') return { host, usual: onDevice(context.run) };
  const isLarge = job.matrix.rows * job.matrix.columns >= LARGE_PROBLEM;
  const isOpen = context.run.isGpu && isLarge && job.tolerance === undefined;
  const mayTry = isOpen && fitsInTensor(problem.design);
  return { host, usual: mayTry ? quickerRoute(host, onDevice, context.run) : host };
}
