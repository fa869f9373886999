import * as tf from '@tensorflow/tfjs-core';
import { vi } from 'vitest';

function dispatchingMethods() {
  if (tf.getBackend() === 'webgpu')
    return [[GPUComputePassEncoder.prototype, 'dispatchWorkgroups']];
  return ['drawArrays', 'drawElements'].map((name) => [WebGL2RenderingContext.prototype, name]);
}

/** Counts what `work` asks of the GPU. Uploads and readbacks are listed by their size in elements. */
export async function measureTraffic(work) {
  const backend = tf.backend();
  const dispatchers = dispatchingMethods().map(([owner, name]) => vi.spyOn(owner, name));
  const [write, read, readSync] = ['write', 'read', 'readSync'].map((name) =>
    vi.spyOn(backend, name),
  );
  try {
    const result = await work();
    // tfjs keeps what it has read, so only a tensor's first read goes to the device.
    const reads = new Map(
      [read, readSync].flatMap(({ mock }) =>
        mock.calls.map(([dataId], call) => [dataId, mock.results[call].value]),
      ),
    );
    return {
      result,
      dispatches: dispatchers.reduce((count, spy) => count + spy.mock.calls.length, 0),
      uploads: write.mock.calls.flatMap(([values]) => (values ? [values.length] : [])),
      readbacks: (await Promise.all(reads.values())).map((values) => values.length),
    };
  } finally {
    for (const spy of [...dispatchers, write, read, readSync]) spy.mockRestore();
  }
}
