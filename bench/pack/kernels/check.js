// Checks each kernel on a backend against its portable definition on `cpu`. The inputs are those that
// small real jobs give it, so a new kernel needs no case of its own.
import * as tf from '@tensorflow/tfjs-core';
import { defineKernel } from '../../../kernels/runtime/kernel.js';
import { seededRandom } from '../../../src/core/random.js';
import { solve } from '../../../src/core/run.js';
import { useBackend } from '../../../src/index.js';
import { comparable, nudged, shareOfLimit } from './compare.js';
import { hold, mapTensors, OURS, replace, Watch } from './watch.js';

/**
 * Which call of a kernel is sampled, unless there are fewer. The first calls start from zeros,
 * which hide mistakes.
 */
const SAMPLED_CALL = 3;

/** Calls with the same optional inputs and the same switches run the same code. */
function variantOf(name, inputs, attributes) {
  const switches = Object.entries(attributes).map(([key, value]) =>
    typeof value === 'string' ? value : value && key,
  );
  return String([name, Object.keys(mapTensors(inputs, Boolean)), switches]);
}

/** The cause of a kernel that does not compile is the compiler's own log. */
const failureOf = ({ message, cause }) => [message, cause ?? []].flat().join('\n');

/** One call of each variant of each kernel that `job` reaches, and what it threw, if anything. */
async function sampleCalls(definitions, job) {
  const watch = new Watch();
  const samples = new Map();
  const sampling = (definition) => (version) => (inputs, attributes) => {
    const run = () => version(inputs, attributes);
    const variant = variantOf(definition.name, inputs, attributes);
    const { calls = 0, inputs: older } = samples.get(variant) ?? {};
    if (watch.isBlind || calls === SAMPLED_CALL) return run();
    tf.dispose(older);
    samples.set(variant, {
      variant,
      definition,
      attributes,
      inputs: hold(inputs),
      calls: calls + 1,
    });
    return run();
  };
  const restorers = definitions.flatMap((definition) => [
    replace(definition, 'portable', sampling(definition)),
    ...Object.keys(definition.fused).map((key) =>
      replace(definition.fused, key, sampling(definition)),
    ),
  ]);
  // A fused kernel is registered on its first call, so it must be unregistered for a replacement to
  // take effect.
  const forgetVersions = () => {
    for (const { kernelName, backendName } of tf.getKernelsForBackend(tf.getBackend())) {
      if (kernelName.startsWith(OURS)) tf.unregisterKernel(kernelName, backendName);
    }
  };
  forgetVersions();
  const failure = await watch
    .during(job, [...restorers, forgetVersions])
    .then(() => undefined, failureOf);
  return { samples: [...samples.values()], failure };
}

const read = async (tensor) => {
  const { shape, dtype } = tensor;
  return { shape, dtype, values: (await tensor.data()).slice() };
};

/** Runs a kernel from plain arrays to plain arrays, on the active backend. */
function runOnArrays(kernel, arrays, attributes) {
  return solve({}, (_, scope) => {
    const outputs = tf.tidy(() => {
      const inputs = mapTensors(arrays, ({ values, shape, dtype }) =>
        tf.tensor(values, shape, dtype),
      );
      return kernel(inputs, attributes);
    });
    return Promise.all(scope.own(outputs).map(read));
  });
}

async function checkSample(backend, { definition, inputs, attributes: given }) {
  const { attributes, outputCount } = comparable(given, inputs);
  const arrays = {};
  for (const [name, tensor] of Object.entries(inputs)) arrays[name] = await read(tensor);
  tf.dispose(inputs);
  const found = await runOnArrays(defineKernel(definition), arrays, attributes);

  await useBackend('cpu');
  try {
    const expected = await runOnArrays(definition.portable, arrays, attributes);
    const worstShare = (ifNudged) =>
      Math.max(
        ...expected
          .slice(0, outputCount)
          .map((output, at) =>
            shareOfLimit(found[at], output, ifNudged[at], { inputs: arrays, attributes }),
          ),
      );
    // The sensitivity is measured only if the check fails without it, since that doubles the time.
    const share = worstShare(expected);
    if (share <= 1) return { share };
    const random = seededRandom();
    const moved = mapTensors(arrays, (array) => nudged(array, random));
    return { share: worstShare(await runOnArrays(definition.portable, moved, attributes)) };
  } finally {
    await useBackend(backend);
  }
}

/** Reports each sample as `{ kernel, job, share, passed }`, and at the end the kernels that no job reached. */
export async function checkKernels(backend, definitions, jobs, report) {
  const unreached = new Set(definitions.map(({ name }) => name));
  const checked = new Set();
  for (const [job, run] of Object.entries(jobs)) {
    const { samples, failure } = await sampleCalls(definitions, run);
    if (failure) report({ kind: 'kernel', job, failure, passed: false });
    for (const sample of samples) {
      const { name: kernel } = sample.definition;
      const shapes = mapTensors(sample.inputs, ({ shape }) => shape.join(' × '));
      const key = `${sample.variant} ${Object.values(shapes)}`;
      if (checked.has(key)) {
        tf.dispose(sample.inputs);
        continue;
      }
      checked.add(key);
      const { share, failure } = await checkSample(backend, sample).catch((error) => ({
        failure: failureOf(error),
      }));
      unreached.delete(kernel);
      // JSON has no Infinity.
      const shown = share && Math.min(share, Number.MAX_VALUE);
      report({ kind: 'kernel', kernel, job, shapes, share: shown, failure, passed: share <= 1 });
    }
  }
  report({ kind: 'unreached', kernels: [...unreached] });
}
