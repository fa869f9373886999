// Times a job at growing sizes, for as long as its step has time.
import { JOBS, valuesIn } from '../jobs.js';

/** Kept back from a step's limit, for a call to notice that it has been stopped. */
const MARGIN_SECONDS = 2;
const REPEATS = 3;
/** Below the last size, repeats may take this share of the time that is left. */
const SHARE_FOR_REPEATS = 0.15;

export const secondsLeft = ({ deadline }) => (deadline - Date.now()) / 1000 - MARGIN_SECONDS;

const median = (runs) => runs.toSorted((a, b) => a.seconds - b.seconds)[runs.length >> 1];

function isWorthTrying(task, size, last) {
  const growth = valuesIn(size) / valuesIn(last.size);
  // Small sizes do not saturate a GPU, so its time grows more slowly than the size.
  if (task.isGpu) return last.seconds * Math.sqrt(growth) < secondsLeft(task);
  // A size that a GPU has finished is worth trying: even a stopped call gives a lower bound on the
  // speed-up.
  const isCompared = valuesIn(size) <= task.reachedOnGpu;
  return last.seconds * (isCompared ? 1 : growth) < secondsLeft(task);
}

/** The median of warm calls, or the first call where there is no time for more. */
async function timeAtSize(task, call, share) {
  const first = await call(secondsLeft(task));
  const warm = [];
  let allowed = share * secondsLeft(task);
  const fits = ({ seconds, isStopped }) => !isStopped && seconds < allowed;
  while (warm.length < (task.isQuick ? 1 : REPEATS) && fits(warm.at(-1) ?? first)) {
    const run = await call(secondsLeft(task));
    if (run.isStopped) break;
    warm.push(run);
    allowed -= run.seconds;
  }
  return { ...(median(warm) ?? first), firstSeconds: first.seconds, repeats: warm.length };
}

/**
 * `prepare(size)` gives the call, or nothing to end the climb. `call(seconds)` must end within about
 * that time, and gives `{ seconds, isStopped, ...details }`.
 */
export async function climb(task, prepare, report) {
  const sizes = JOBS[task.job].sizes.slice(0, task.isQuick ? 1 : undefined);
  let last;
  for (const size of sizes) {
    if (last && !isWorthTrying(task, size, last)) break;
    const call = await prepare(size);
    if (!call || secondsLeft(task) <= 0) break;
    const share = size === sizes.at(-1) ? 1 : SHARE_FOR_REPEATS;
    last = { job: task.job, size, ...(await timeAtSize(task, call, share)) };
    report(last);
    if (last.isStopped) break;
  }
}
