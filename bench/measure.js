import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { useBackend } from 'fusefit';

const WARM_UP_MILLISECONDS = 2000;
const COMMAND = fileURLToPath(new URL('../dist/src/cli/main.js', import.meta.url));
/** Makes a process print its peak memory as it ends. */
const SAY_PEAK =
  'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

/**
 * Times a first call, which starts the backend and its threads, and then the median of warm ones.
 * `peakBytes` is read after the first call: later ones only add garbage that awaits collection.
 */
export async function measure(call, { repeats = 7, threads, warmUp = WARM_UP_MILLISECONDS } = {}) {
  let start = performance.now();
  await useBackend('wasm', { threads });
  let result = await call();
  const cold = (performance.now() - start) / 1000;
  const peakBytes = process.resourceUsage().maxRSS * 1024;

  // Compilers, and a scheduler that packs new threads onto one core, take a moment to settle.
  while (performance.now() - start < warmUp) await call();

  const times = [];
  for (let repeat = 0; repeat < repeats; repeat++) {
    start = performance.now();
    result = await call();
    times.push((performance.now() - start) / 1000);
  }
  const seconds = times.sort((a, b) => a - b)[times.length >> 1] ?? cold;
  return { result, timing: { seconds, cold, peakBytes } };
}

/** Times `fusefit …words` from a new process, as the median of three. */
export function coldCommand(...words) {
  const runs = [1, 2, 3].map(() => {
    const start = performance.now();
    const line = ['--import', SAY_PEAK, COMMAND, ...words];
    const run = spawnSync(process.execPath, line, { encoding: 'utf8', maxBuffer: Infinity });
    if (run.status !== 0) throw new Error(run.stderr);
    return { ...run, seconds: (performance.now() - start) / 1000 };
  });
  const [{ seconds: cold, stdout, stderr }] = runs;
  const { seconds } = runs.toSorted((a, b) => a.seconds - b.seconds)[1];
  const peakBytes = 1024 * stderr.trim().split('\n').at(-1);
  return { timing: { seconds, cold, peakBytes }, output: stdout };
}

/**
 * A case that compares two threads with one. `check` takes both results, and describes their
 * accuracy.
 */
export async function compareThreads(call, check, { repeats = 7, reach } = {}) {
  const two = await measure(call, { repeats, threads: 2 });
  const one = await measure(call, { repeats, threads: 1 });
  const accuracy = check(two.result, one.result);
  const peer = { name: 'one thread', seconds: one.timing.seconds, accuracy };
  return { ...two.timing, accuracy, peer, reach };
}

/**
 * A case that compares a job with one `factor` times its size. `prepare(scale)` returns the call.
 */
export async function compareSizes(prepare, check, { repeats = 3, factor = 10 } = {}) {
  const usual = await measure(await prepare(1), { repeats });
  check(usual.result);
  const large = await measure(await prepare(factor), { repeats });
  const growth = (figure) => (large.timing[figure] / usual.timing[figure]).toFixed(1);
  const note = `${factor}× the size takes ${growth('seconds')}× the time and ${growth('peakBytes')}× the memory`;
  return { ...large.timing, accuracy: check(large.result), note };
}
