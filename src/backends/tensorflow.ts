// TensorFlow's own binding. It takes no kernels of ours, so solvers run their portable definitions.
import * as tf from '@tensorflow/tfjs-core';
import { importAtRuntime, isNode } from '../../kernels/runtime/platform.js';
import type { FaultWatch } from '../../kernels/runtime/fault.js';
import { firstLine, isNotInstalled, unavailable } from './errors.js';
import { hasStarted, workingBackend } from './registry.js';
import type { Backend, BackendInfo } from './types.js';

export const PACKAGE = '@tensorflow/tfjs-node-gpu';
const NEEDS = 'CUDA 11.2 and cuDNN 8.1, on Linux or Windows x64';

/** The package calls two functions that Node 23 removed. */
async function restoreUtilities(): Promise<void> {
  const { default: util } = await importAtRuntime<{ default: Record<string, unknown> }>(
    'node:util',
  );
  util.isNullOrUndefined ??= (value: unknown) => value === null || value === undefined;
  util.isArray ??= Array.isArray;
}

/** TensorFlow's RESOURCE_EXHAUSTED. */
const OUT_OF_MEMORY = '8';

/** TensorFlow throws at once, with a status and a message. */
const faultWatch: FaultWatch = {
  begin() {},
  end: async () => undefined,
  recognise(message) {
    const [, status, detail] = /Invalid TF_Status: (\d+)\s+Message: (.*)/.exec(message) ?? [];
    return status ? { kind: status === OUT_OF_MEMORY ? 'memory' : 'rejected', detail } : undefined;
  },
};

async function load(name: string): Promise<void> {
  // Turn off TF32, with which recent cards multiply matrices to three digits: too few for a duality
  // gap.
  process.env.NVIDIA_TF32_OVERRIDE ??= '0';
  const previous = await workingBackend();
  try {
    // Importing it starts it and makes it active, or leaves tfjs with no working backend.
    await importAtRuntime(PACKAGE);
    if (!hasStarted('tensorflow')) throw new Error('TensorFlow did not start');
  } catch (cause) {
    if (previous) await tf.setBackend(previous);
    const reason = isNotInstalled(cause, PACKAGE)
      ? `it needs another package. Run \`npm install ${PACKAGE}@4.22\`, which needs ${NEEDS}.`
      : `${PACKAGE} did not load (${firstLine(cause)}). Run \`npm rebuild ${PACKAGE}\` with ` +
        `network access, so that it can fetch TensorFlow. It needs ${NEEDS}.`;
    throw unavailable(name, reason, cause);
  }
}

/** `name` is the backend that was asked for. */
export async function startTensorFlow(name: 'tensorflow' | 'cuda'): Promise<BackendInfo> {
  if (!isNode) throw unavailable(name, 'it runs in Node only. In a browser, use webgpu.');
  await restoreUtilities();
  if (!hasStarted('tensorflow')) await load(name);
  await tf.setBackend('tensorflow');
  const isGpu = Boolean((tf.backend() as { isUsingGpuDevice?: boolean }).isUsingGpuDevice);
  const device = isGpu
    ? 'TensorFlow on a CUDA GPU'
    : `TensorFlow on the CPU: it found no GPU, for which it needs ${NEEDS}`;
  return { name, device, isGpu };
}

export const tensorflow: Backend = {
  tfjsName: 'tensorflow',
  faultWatch,
  start: () => startTensorFlow('tensorflow'),
};
