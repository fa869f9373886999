// The emulator catches what a card would let pass. Otherwise the suites that run on it would show little.
import * as tf from '@tensorflow/tfjs-core';
import { expect, it } from 'vitest';
import { dispatch } from '../../kernels/runtime/wgsl/dispatch.js';
import { describeOnGpus } from '../support/backends.js';
import { temporaryFolder } from '../support/folder.js';
import { inNewProcess } from './program.js';

const pathOf = temporaryFolder();

async function run(source, sizes) {
  const [x] = dispatch({ source, inputs: {}, outputs: { x: [64] }, ...sizes });
  return x.array().finally(() => x.dispose());
}

describeOnGpus('the emulator', () => {
  it('poisons new memory', async () => {
    tf.backend().card.pool.empty();
    const found = await run('fn run(group: i32, lane: i32) { x[0] = 1; }', { groups: 1, lanes: 1 });
    expect(found).toEqual([1, ...Array(63).fill(NaN)]);
  });

  it.each([
    ['lanes', { groups: 1, lanes: 64 }],
    ['blocks', { groups: 64, lanes: 1 }],
  ])('shuffles %s, so that a race shows', async (_, sizes) => {
    const source =
      'fn run(group: i32, lane: i32) { x[group + lane] = x[0]; x[0] = f32(group + lane); }';
    const followed = (await run(source, sizes)).filter((before, at) => Math.abs(before - at) === 1);
    expect(followed.length).toBeLessThan(16);
  });

  it('runs a copy only once it is awaited, in the current context, at an address that no host has', async () => {
    const { stream, pool } = tf.backend().card;
    const [block, values] = [pool.allocate(8), Float32Array.of(1, 2)];
    stream.upload(block.address, Float32Array.of(3, 4));
    stream.call('cuMemcpyDtoHAsync_v2', values, block.address, 8, stream.handle);
    await new Promise((resolve) => setTimeout(resolve, 20));
    expect([...values]).toEqual([1, 2]);
    await stream.finish();
    expect([...values]).toEqual([3, 4]);

    expect(block.address).toBeGreaterThan(2n ** 57n);
    expect(() => stream.download(new Uint8Array(block.bytes + 1), block.address)).toThrow(
      /INVALID_VALUE/,
    );
    stream.driver.call('cuCtxSetCurrent', null);
    expect(() => stream.driver.call('cuStreamSynchronize', stream.handle)).toThrow(
      /INVALID_CONTEXT/,
    );
    pool.put(block);
  });

  it.each([
    ['an index before a tensor', 'x[lane - 1] = 1;', 'ILLEGAL_ADDRESS'],
    [
      'an index past a private array',
      'var few: array<f32, 3>; x[lane] = few[lane];',
      'ILLEGAL_ADDRESS',
    ],
    ['an integer that overflows', 'x[lane] = f32(lane * 1000000000);', 'ILLEGAL_INSTRUCTION'],
    ['a barrier that some lanes miss', 'if (lane > 0) { workgroupBarrier(); }', 'LAUNCH_FAILED'],
  ])('faults on %s', async (_, body, name) => {
    const program = `await useBackend('cuda'); return outcome(launch('${body}', { lanes: 4 }).data());`;
    const { message } = await inNewProcess(program, { EMULATOR_SOURCES: pathOf() });
    expect(message).toContain(`CUDA_ERROR_${name}`);
  });
});
