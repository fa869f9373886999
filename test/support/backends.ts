import * as tf from '@tensorflow/tfjs-core';
import { afterEach, beforeAll, beforeEach, describe, expect, inject, onTestFinished } from 'vitest';
import { faultWatch as webglFaults } from '../../kernels/runtime/webgl/internals.js';
import { faultWatch as webgpuFaults } from '../../kernels/runtime/webgpu/internals.js';
import { cuda } from '../../src/backends/cuda.js';
import { webgl } from '../../src/backends/webgl.js';
import { webgpu } from '../../src/backends/webgpu.js';
import { useBackend } from '../../src/index.js';

const GPUS = {
  webgl: { forwarding: 'WEBGL_CPU_FORWARD', faults: webglFaults, driver: webgl },
  webgpu: { forwarding: 'WEBGPU_CPU_FORWARD', faults: webgpuFaults, driver: webgpu },
  cuda: { faults: cuda.faultWatch, driver: cuda },
};

export const isOnGpu = () => tf.getBackend() in GPUS;

/** Starts a backend with CPU forwarding off: tfjs would keep a test's small tensors off the GPU. */
export async function useBackendStrictly(backend) {
  const info = await useBackend(backend);
  if (GPUS[backend]?.forwarding) tf.env().set(GPUS[backend].forwarding, false);
  return info;
}

/** Lets the active software adapter report itself as hardware, so that `run.isGpu` is true, for one test. */
export async function passForHardware() {
  const name = tf.getBackend();
  const { driver } = GPUS[name];
  const { start } = driver;
  driver.start = async () => ({ ...(await start()), isGpu: true });
  onTestFinished(async () => {
    driver.start = start;
    await useBackendStrictly(name);
  });
  await useBackendStrictly(name);
}

function describeOn(backends, title, suite) {
  for (const backend of backends) {
    describe(`${title} on ${backend}`, () => {
      beforeAll(() => useBackendStrictly(backend));
      suite(backend);
    });
  }
}

/** The GPU backends whose shaders no other project of this run compiles for the same adapter. */
export const unprovenGpus = () =>
  Object.keys(GPUS).filter((name) => !inject('provenElsewhere')?.includes(name));

/** Runs a suite once on each backend under test; `cpu` exercises the portable definitions. */
export function describeOnBackends(title, suite) {
  describeOn(
    inject('backends').filter((backend) => !inject('provenElsewhere')?.includes(backend)),
    title,
    (backend) => {
      // Outside a solve, a bad shader gives zeros and no error.
      const faults = GPUS[backend]?.faults;
      beforeEach(() => {
        // The emulator poisons new memory, but a block from the pool may still hold the right answer.
        if (backend === 'cuda') tf.backend().card.pool.empty();
        faults?.begin();
      });
      afterEach(async () => expect(await faults?.end()).toBeUndefined());
      suite(backend);
    },
  );
}

/** Runs a suite on the GPU backends under test, or on those of them that are named. */
export function describeOnGpus(title, suite, names = Object.keys(GPUS)) {
  const backends = inject('backends').filter((backend) => names.includes(backend));
  describeOn(backends, title, suite);
}
