// The time that a call spends in each kernel, ours and TensorFlow.js's. A kernel returns before a device
// has run it. So there, calls are grouped by their sizes, and one of each group is timed alone.
import * as tf from '@tensorflow/tfjs-core';
import { finishQueued, hasQueue } from '../../../kernels/runtime/pace.js';
import { Run } from '../../../src/core/run.js';
import { secondsEach, secondsEachReplayed } from './timing.js';
import { hold, OURS, replace, Watch } from './watch.js';

/** These only rename a tensor. */
const FREE = ['Identity', 'Reshape'];

const tensorsIn = (tensors) => Object.values(tensors).filter(Boolean);

/** The calls of a group have about the same cost for each byte: their sides are within a factor of √2. */
function groupOf(kernel, tensors, attributes) {
  const roughly = (number) => Math.round(2 * Math.log2(number));
  const sides = tensors.map(({ shape }) => shape.map(roughly));
  // Real numbers do not change the work, and the options of a stock operation show in its shapes.
  const counts = Object.values(kernel.startsWith(OURS) ? attributes : {}).map((value) =>
    Number.isInteger(value) ? roughly(value) : (value?.length ?? Boolean(value)),
  );
  return JSON.stringify([kernel, sides, counts]);
}

/** The least that a call can move: each input once, and each output. A product with a `matrix` also counts its operations. */
function workOf(inputs, outputs) {
  const [first] = outputs;
  return {
    bytes: 4 * [...tensorsIn(inputs), ...outputs].reduce((sum, { size }) => sum + size, 0),
    operations: inputs.matrix ? 2 * first.shape[0] * inputs.matrix.size : 0,
  };
}

function totalByName(groups) {
  const totals = new Map();
  for (const { name, calls, seconds, bytes, operations, secondsPerByte = 0 } of groups) {
    const total = totals.get(name) ?? { name, calls: 0, seconds: 0, bytes: 0, operations: 0 };
    total.calls += calls;
    total.seconds += hasQueue() ? secondsPerByte * bytes : seconds;
    total.bytes += bytes;
    total.operations += operations;
    totals.set(name, total);
  }
  return [...totals.values()].sort((a, b) => b.seconds - a.seconds);
}

/** Gives the call's `result`, its `kernels` from the slowest, and the time that timing them added. */
export async function profileKernels(call) {
  const watch = new Watch();
  const engine = tf.engine();
  const groups = new Map();
  const untimed = [];
  let overheadSeconds = 0;

  function observe(runKernel, kernel, inputs, attributes) {
    const start = performance.now();
    const outputs = runKernel(kernel, inputs, attributes);
    const seconds = (performance.now() - start) / 1000;
    const isReplayed = watch.replays !== undefined;
    const { bytes, operations } = workOf(inputs, [outputs].flat());
    const tensors = [...tensorsIn(inputs), outputs].flat();
    const key = `${isReplayed} ${groupOf(kernel, tensors, attributes)}`;
    if (!groups.has(key)) {
      const name = kernel.startsWith(OURS) ? kernel.slice(OURS.length) : `tf.${kernel}`;
      groups.set(key, { name, calls: 0, seconds: 0, bytes: 0, operations: 0 });
      if (hasQueue() && bytes > 0) {
        const held = hold(inputs);
        const launch = () => watch.blindly(() => runKernel(kernel, held, attributes));
        untimed.push({ group: groups.get(key), bytes, held, launch, isReplayed });
      }
    }
    const group = groups.get(key);
    const calls = watch.replays ?? 1;
    group.calls += calls;
    group.seconds += seconds;
    group.bytes += calls * bytes;
    group.operations += calls * operations;
    return outputs;
  }

  async function timeHeld() {
    if (untimed.length === 0) return;
    await finishQueued();
    const start = performance.now();
    for (const { group, bytes, held, launch, isReplayed } of untimed.splice(0)) {
      group.secondsPerByte =
        (await (isReplayed ? secondsEachReplayed : secondsEach)(launch)) / bytes;
      tf.dispose(held);
    }
    overheadSeconds += (performance.now() - start) / 1000;
  }

  const result = await watch.during(call, [
    replace(engine, 'runKernel', (original) => (...given) => {
      const runKernel = original.bind(engine);
      // On wasm they are timed, since they may copy the tensor from one store to another.
      if (hasQueue() && FREE.includes(given[0])) return runKernel(...given);
      return watch.see(
        () => observe(runKernel, ...given),
        () => runKernel(...given),
      );
    }),
    // Held inputs would fill the device if they were all kept until the end.
    replace(
      Run.prototype,
      'checkpoint',
      (checkpoint) =>
        async function (progress) {
          await checkpoint.call(this, progress);
          await timeHeld();
        },
    ),
  ]);
  const withinCall = overheadSeconds;
  await timeHeld();
  return { result, kernels: totalByName(groups.values()), overheadSeconds: withinCall };
}
