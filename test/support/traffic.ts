import * as tf from '@tensorflow/tfjs-core';
import { vi } from 'vitest';

function dispatchingMethods() {
  if (tf.getBackend() === 'cuda') return [[tf.backend().card.stream, 'call']];
  if (tf.getBackend() === 'webgpu')
    return [[GPUComputePassEncoder.prototype, 'dispatchWorkgroups']];
  return ['drawArrays', 'drawElements'].map((name) => [WebGL2RenderingContext.prototype, name]);
}

/** The kernels that some calls of CUDA's driver run. A launch of a graph runs all those captured for it. */
function countKernels(calls) {
  const sizes = new Map();
  let [count, captured] = [0, 0];
  for (const [name, first] of calls) {
    if (name === 'cuLaunchKernel') count++;
    if (name === 'cuGraphLaunch') count += sizes.get(first);
    if (name === 'cuStreamBeginCapture_v2') captured = count;
    if (name === 'cuGraphInstantiateWithFlags') {
      sizes.set(first[0], count - captured);
      count = captured;
    }
  }
  return count;
}

const countOf = ({ mock: { calls } }) =>
  tf.getBackend() === 'cuda' ? countKernels(calls) : calls.length;

/** Counts what `work` asks of the GPU. Uploads and readbacks are listed by their size in elements. */
export async function measureTraffic(work) {
  const backend = tf.backend();
  const dispatchers = dispatchingMethods().map(([owner, name]) => vi.spyOn(owner, name));
  const [write, read, readSync] = ['write', 'read', 'readSync'].map((name) =>
    vi.spyOn(backend, name),
  );
  const [copyOf, readInto] = ['copyOf', 'readInto'].map(
    (name) => backend[name] && vi.spyOn(backend, name),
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
      dispatches: dispatchers.reduce((count, spy) => count + countOf(spy), 0),
      uploads: [...write.mock.calls, ...(copyOf?.mock.calls ?? [])].flatMap(
        ([values]) => values?.length ?? [],
      ),
      readbacks: [
        ...(await Promise.all(reads.values())).map((values) => values.length),
        ...(readInto?.mock.calls.map(([tensor]) => tensor.size) ?? []),
      ],
    };
  } finally {
    for (const spy of [...dispatchers, write, read, readSync, copyOf, readInto]) spy?.mockRestore();
  }
}
