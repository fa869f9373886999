import { afterEach, expect, it, vi } from 'vitest';
import { shrink } from '../../kernels/tensor/regression/gradient-steps/index.js';
import { expectRefusal, fusefit, jsonOf } from './command.js';

afterEach(() => vi.restoreAllMocks());

it('lists every backend, with its device or the reason that it is unavailable', async () => {
  const { auto, backends } = await jsonOf(fusefit`backends --json --threads 1`);
  expect(backends).toMatchObject([
    { name: 'webgpu' },
    { name: 'cuda' },
    { name: 'webgl', usable: false, reason: expect.stringContaining('browsers only') },
    { name: 'wasm', usable: true, isGpu: false, device: 'WebAssembly SIMD, 1 thread' },
    { name: 'cpu', usable: true },
    { name: 'tensorflow' },
  ]);
  expect(auto).toBe(backends.find(({ isGpu }) => isGpu)?.name ?? 'wasm');
});

it('checks a backend against float64, and prints timings', async () => {
  const { code, stdout } = await fusefit`backends --check --backend wasm`;
  expect(code).toBe(0);
  expect(stdout).toMatch(/^wasm +usable, on the CPU/);
  expect(stdout.match(/\de[-+]\d+ +2e-3 +\d+ +\d+ +passed/g)).toHaveLength(7);
});

it('fails the check of a backend that computes wrongly', async () => {
  const { portable } = shrink.definition;
  vi.spyOn(shrink.definition, 'portable').mockImplementation((inputs) =>
    portable({ ...inputs, thresholds: [[0]] }),
  );
  vi.spyOn(shrink.definition, 'fused', 'get').mockReturnValue({});
  const { code, stdout } = await fusefit`backends --check --backend wasm`;
  expect(code).toBe(1);
  expect(stdout).toMatch(/image, tv .* passed/);
  expect(stdout).toMatch(/fused lasso .* FAILED/);
});

it('times each problem at growing sizes until a call is slow', async () => {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => (now += 4000));
  const { backends } = await jsonOf(fusefit`backends --bench --backend wasm --json`);
  const milliseconds = expect.any(Number);
  const [image, fista, auto] = backends[0].timings;
  expect(backends[0].timings).toMatchObject([
    { problem: 'image, tv', size: [48, 64], milliseconds },
    { problem: 'grid, fista', size: [16, 32], milliseconds },
    { problem: 'grid, auto', size: [16, 32], milliseconds },
  ]);
  expect(image.error).toBeUndefined();
  expect(fista.error / auto.error).toBeCloseTo(1, 2);
});

it('stops a call that takes too long, and goes on to the next problem', async () => {
  vi.spyOn(AbortSignal, 'timeout').mockImplementation(() => AbortSignal.abort());
  const { code, stdout } = await fusefit`backends --bench --backend wasm`;
  expect(code).toBe(0);
  expect(stdout.match(/\d+ × \d+ +over 30000/g)).toHaveLength(3);
});

it('fails for a named backend that is unavailable, and refuses an unknown one', async () => {
  expect(await fusefit`backends --backend webgl`).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/^webgl +unavailable: it runs in browsers only/),
  });
  await expectRefusal(fusefit`backends --backend wbgpu`, /Did you mean "webgpu"/);
});
