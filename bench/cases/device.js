// The host's share of a cross-validation with `fista`. On one thread, that is the CPU time of the
// calling thread: a software adapter, or the emulated CUDA driver, computes on threads of its own.
import { existsSync, readFileSync } from 'node:fs';
import { setImmediate } from 'node:timers';
import { crossValidate, useBackend } from 'fusefit';
import { cuda, Stream, webgpu } from '../../dist/bundle/internals.js';
import { blocks } from '../../examples/papers/support/simulate.js';
import { findWebGpuEnvironment } from '../../test/support/machine.js';
import { simulate } from '../regression/problems.js';

const THREAD_TIMES = '/proc/thread-self/schedstat';
const DRIVERS = { webgpu, cuda };
/** At the larger size, the host's time with a device should be under this share of its time without. */
const AIM = 1 / 5;
/** A software device is assumed to be this many times slower than a GPU. */
const SLOWNESS = 1000;

const now = () => Number(process.hrtime.bigint()) / 1e6;

const threadSeconds = () => Number.parseInt(readFileSync(THREAD_TIMES, 'utf8')) / 1e9;
let compiling = 0;

/**
 * Subtracts the time spent compiling shaders. A warm call compiles none, but the short first call
 * cannot reach them all.
 */
function leaveOutCompiling() {
  const { createComputePipeline } = GPUDevice.prototype;
  GPUDevice.prototype.createComputePipeline = function (descriptor) {
    const before = threadSeconds();
    const pipeline = createComputePipeline.call(this, descriptor);
    compiling += threadSeconds() - before;
    return pipeline;
  };
}

/**
 * The webgpu package busy-polls while it waits for the device. That CPU time should not count as
 * ours.
 */
function pollIdly() {
  let submitted = now();
  const { submit } = GPUQueue.prototype;
  GPUQueue.prototype.submit = function (commands) {
    submitted = now();
    submit.call(this, commands);
  };
  const isNative = (callback) => String(callback).endsWith('{ [native code] }');
  globalThis.setImmediate = (callback, ...values) =>
    isNative(callback)
      ? setTimeout(callback, Math.max((now() - submitted) / 2, 20), ...values)
      : setImmediate(callback, ...values);
}

/** The CUDA backend polls too, which adds up over a software device's long waits. */
async function waitIdly() {
  Stream.prototype.finish = async function () {
    this.finishNow();
  };
}

/**
 * Makes a software device report itself as a GPU, and slows the clock, so that it gets a GPU's
 * batches and time slices.
 */
async function startAsCard(backend) {
  const { device, isGpu } = await useBackend(backend, { threads: 1 });
  if (backend === 'webgpu') leaveOutCompiling();
  if (isGpu) return device;
  const driver = DRIVERS[backend];
  const { start } = driver;
  driver.start = async (options) => ({ ...(await start(options)), isGpu: true });
  await useBackend(backend, { threads: 1 });
  const clock = performance.now.bind(performance);
  const since = clock();
  performance.now = () => since + (clock() - since) / SLOWNESS;
  if (backend === 'webgpu') pollIdly();
  else await waitIdly();
  return `${device}, which is software`;
}

/** Wall time and this thread's CPU time, in seconds. */
const readClocks = () => [now() / 1000, threadSeconds() - compiling];

async function timed(call) {
  const before = readClocks();
  const result = await call();
  const [seconds, host] = readClocks().map((after, at) => after - before[at]);
  return { result, seconds, host };
}

const notRun = (reason) => ({ seconds: 0, cold: 0, accuracy: `not run: ${reason}` });

async function hostShare(backend, penalty, rows) {
  if (!existsSync(THREAD_TIMES)) return notRun('it needs Linux');
  if (backend === 'webgpu') Object.assign(process.env, findWebGpuEnvironment());
  const runs = [
    [0, 50],
    [1, 12],
    [0, 100],
    [-1, 8],
    [0, 100],
    [1, 16],
    [0, 114],
  ];
  const effects = blocks(...runs.map(([effect, length]) => [effect, (length * rows) / 200]));
  const { X, y } = simulate(rows, effects, 3);
  const tune = (solver, more) => crossValidate(X, y, { penalty, solver, ...more });

  await useBackend('wasm', { threads: 1 });
  await tune('auto');
  const alone = await timed(() => tune('auto'));
  let device;
  try {
    device = await startAsCard(backend);
  } catch (error) {
    if (error.code === 'BACKEND_UNAVAILABLE') return notRun(error.message);
    throw error;
  }
  // This compiles most of the shaders.
  const first = await timed(() => tune('fista', { maxIterations: 3 }));
  const { result, seconds, host } = await timed(() => tune('fista'));

  const least = ({ scores, chosen }) => scores[chosen].mean;
  const difference = Math.abs(least(result) / least(alone.result) - 1);
  if (!(difference < 1e-3)) throw new Error(`The least errors differ by ${difference}`);
  const share = host / alone.host;
  const verdict = rows < 1000 ? '' : ` (aim ${AIM}: ${share < AIM ? 'reached' : 'NOT reached'})`;
  return {
    seconds,
    cold: first.seconds + seconds,
    accuracy: `least error within ${difference.toExponential(0)} of the host's`,
    note:
      `${result.scores.length} points on ${device}: the host takes ${host.toFixed(2)} CPU seconds, ` +
      `which is ${share.toFixed(2)} of its ${alone.host.toFixed(2)} without a device${verdict}`,
  };
}

export default Object.fromEntries(
  Object.keys(DRIVERS).flatMap((backend) =>
    [200, 1000].flatMap((rows) =>
      ['lasso', 'fused-lasso'].map((penalty) => [
        `host share on ${backend}, ${rows} × ${2 * rows}: ${penalty}`,
        () => hostShare(backend, penalty, rows),
      ]),
    ),
  ),
);
