import * as tf from '@tensorflow/tfjs';
import { describe, expect, it } from 'vitest';
import { download, upload } from '../../kernels/runtime/transfer.js';
import { Heap } from '../../kernels/runtime/wasm/heap.js';
import { heap } from '../../kernels/runtime/wasm/runtime.js';
import { seededRandom } from '../../src/core/random.js';
import { useBackend } from '../../src/index.js';
import { describeOnBackends } from '../support/backends.js';

describe('the wasm heap', () => {
  it('never overlaps blocks, and is whole again once all are freed', () => {
    const random = seededRandom(1);
    const arena = new Heap();
    const first = arena.allocate(1);
    arena.free(first);
    const blocks = [];
    for (let step = 0; step < 2000; step++) {
      if (random.uniform() < 0.45 && blocks.length) arena.free(random.shuffle(blocks).pop().start);
      else {
        const bytes = Math.floor(random.uniform() * 5000);
        const start = arena.allocate(bytes);
        expect(blocks.some((other) => start < other.end && other.start < start + bytes)).toBe(
          false,
        );
        blocks.push({ start, end: start + bytes });
      }
    }
    for (const { start } of blocks) arena.free(start);
    expect(arena.bytesInUse).toBe(0);
    expect(arena.allocate(10_000_000)).toBe(first);
  });

  it('refuses a block that cannot fit', () => {
    expect(() => new Heap().allocate(2 ** 33)).toThrow(
      expect.objectContaining({ code: 'TOO_LARGE' }),
    );
  });
});

describeOnBackends('uploaded tensors', () => {
  it('work in stock operations, and free their memory', async () => {
    const before = [tf.memory().numTensors, heap().bytesInUse];
    const tensor = upload([2, 2], (values) => values.set([1, 2, 3, 4]));
    const doubled = tf.add(tensor, tensor);
    expect(await download(doubled, (values) => [...values])).toEqual([2, 4, 6, 8]);
    expect(await download(tensor, (values) => [...values])).toEqual([1, 2, 3, 4]);
    tf.dispose([tensor, doubled]);
    expect([tf.memory().numTensors, heap().bytesInUse]).toEqual(before);
  });
});

describe('useBackend', () => {
  it('passes over the plain cpu backend on auto', async () => {
    await tf.setBackend('cpu');
    expect(await useBackend('auto', { threads: 2 })).toMatchObject({ name: 'wasm', isGpu: false });
  });

  it('suggests the nearest name', async () => {
    await expect(useBackend('wsam')).rejects.toThrow('Did you mean "wasm"?');
    await expect(useBackend('wasm', { thread: 2 })).rejects.toThrow('Did you mean "threads"?');
    await expect(useBackend('wasm', { threads: 0 })).rejects.toThrow('at least 1');
  });
});
