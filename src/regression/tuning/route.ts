// Decides where a grid's chunks run.
import { threadCount } from '../../../kernels/runtime/wasm/runtime.js';
import { FusefitError } from '../../core/errors.js';
import type { Run } from '../../core/run.js';
import { fitsInTensor } from '../../design/design-tensor.js';
import type { Regression } from '../regression.js';
import { toPlainJob } from './chunks/plain-job.js';
import { threadRoute } from './chunks/threads.js';
import type { Chunk, Route, Routes, ScoringJob } from './chunks/types.js';
import { deviceRoute } from './device.js';
import type { Tuning } from './options.js';

/** With fewer values in X, `auto` never tries a GPU. At this size, 16 cores were as quick as an H100, or quicker. */
const LARGE_PROBLEM = 1 << 20;
/**
 * From this size on, CUDA is used without a race against the host, which it would win and which
 * costs time. An H100 measured 2.5 to 6 times as fast as 16 cores.
 */
const UNRACED_PROBLEM = 1 << 23;
/**
 * The device is dropped after it has been slower than the host for this many rounds in a row. One
 * is too few: the first round also uploads X and compiles the shaders.
 */
const MOST_SLOW_ROUNDS = 2;
/**
 * A timeout is not held against the device if the host then takes this many times its expected
 * time: the round was simply harder.
 */
const HARDER_ROUND = 2;
/**
 * The host is timed on at most this many fits (ten folds and all rows), or on one for each thread
 * if that is more.
 */
const MOST_TIMED = 11;

type Placing = Pick<Tuning, 'queue' | 'plan'>;

class TooSlow extends Error {}

/** A device may refuse a problem or fail in the middle of it. */
const isDeviceFault = (error: unknown): error is FusefitError =>
  error instanceof FusefitError && ['TOO_LARGE', 'BACKEND_FAILED'].includes(error.code);

const middleOf = (chunk: Chunk): Chunk => ({
  ...chunk,
  points: [chunk.points[chunk.points.length >> 1]],
});

/**
 * Races the device against the host. The device gets each round of single fits, with a time limit
 * of what the host is expected to take. The host is timed on one point's fits at first, and then on
 * each round that it takes over. For a round of whole tracks, a trial on their middle points
 * decides. With `isSure` there is no race: the device keeps every round unless it fails.
 */
export function quickerRoute(
  host: Route,
  onDevice: (run: Run) => Route,
  run: Run,
  isSure = false,
): Route {
  let slowRounds = 0;
  /** The host's time, in milliseconds, for one fit on each of its threads. */
  let hostTime: number | undefined;
  let checkTime = (): void => {};
  const device = onDevice(run.withCheck(() => checkTime()));
  const ignore = (): void => {};
  const turnsOf = (chunks: Chunk[]): number => Math.ceil(chunks.length / threadCount());

  async function timeHost(...round: Parameters<Route>): Promise<number> {
    const start = performance.now();
    await host(...round);
    return (performance.now() - start) / turnsOf(round[0]);
  }

  /** Returns whether the device delivered the fits, even if late. */
  async function tryDevice(allowed: number, ...round: Parameters<Route>): Promise<boolean> {
    const start = performance.now();
    // The clock starts at the first checkpoint, so that uploading X does not count.
    let deadline: number | undefined;
    checkTime = () => {
      if (performance.now() > (deadline ??= performance.now() + allowed)) throw new TooSlow();
    };
    try {
      await device(...round);
      slowRounds = performance.now() - start > allowed ? slowRounds + 1 : 0;
      return true;
    } catch (error) {
      if (isDeviceFault(error)) slowRounds = Infinity;
      else if (error instanceof TooSlow) slowRounds++;
      else throw error;
      if (isDeviceFault(error) && error.code === 'BACKEND_FAILED') {
        run.warn(`The grid was finished on the CPU. ${error.message}`);
      }
      return false;
    }
  }

  return async (chunks, onFits, likely) => {
    if (slowRounds >= MOST_SLOW_ROUNDS) return host(chunks, onFits);
    if (isSure) {
      if (!(await tryDevice(Infinity, chunks, onFits, likely))) await host(chunks, onFits);
      return;
    }
    const folds = Math.min(
      new Set(chunks.map(({ fold }) => fold)).size,
      Math.max(threadCount(), MOST_TIMED),
    );
    const expected = (hostTime ??= await timeHost(chunks.slice(0, folds).map(middleOf), ignore));
    const allowed = turnsOf(chunks) * expected;
    if (chunks.some(({ points }) => points.length > 1)) {
      do await tryDevice(allowed, chunks.map(middleOf), ignore);
      while (slowRounds > 0 && slowRounds < MOST_SLOW_ROUNDS);
      if (slowRounds > 0 || !(await tryDevice(Infinity, chunks, onFits)))
        await host(chunks, onFits);
    } else if (!(await tryDevice(allowed, chunks, onFits, likely))) {
      hostTime = await timeHost(chunks, onFits);
      if (hostTime >= HARDER_ROUND * expected) slowRounds--;
    }
  };
}

/** Undefined without a queue, and for work that its workers cannot do. */
function queueRoute(
  job: ScoringJob,
  { context, isDerived, job: given }: Regression,
  { queue, plan }: Placing,
): Route | undefined {
  if (!queue || isDerived) return undefined;
  const { solver } = given.options;
  const plain = toPlainJob(job);
  if (plain && solver === 'auto') return queue.route(plain, plan, context);
  const reason = plain ? `run solver "${solver}"` : 'take this kind of X';
  context.run.warn(`The grid was scored on this machine, since workers do not ${reason}.`);
  return undefined;
}

export function chooseRoutes(job: ScoringJob, regression: Regression, tuning: Placing): Routes {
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
  const values = job.matrix.rows * job.matrix.columns * problem.design.blocks;
  const isSure =
    context.run.backend === 'cuda' && values >= UNRACED_PROBLEM && !job.matrix.stored?.pattern;
  const isOpen = context.run.isGpu && values >= LARGE_PROBLEM && job.tolerance === undefined;
  const mayTry = isOpen && fitsInTensor(problem.design.firstBlock(context.scope.workspace));
  return { host, usual: mayTry ? quickerRoute(host, onDevice, context.run, isSure) : host };
}
