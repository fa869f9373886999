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
  ]);
  expect(auto).toBe(backends.find(({ isGpu }) => isGpu)?.name ?? 'wasm');
});

it('checks a backend against float64, and prints timings', async () => {
  const { code, stdout } = await fusefit`backends --check --backend wasm`;
  expect(code).toBe(0);
  expect(stdout).toMatch(/^wasm +usable, on the CPU/);
  expect(stdout.match(/\de[-+]\d+ +2e-3 +\d+ +\d+ +passed/g)).toHaveLength(5);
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

it('fails for a named backend that is unavailable, and refuses an unknown one', async () => {
  expect(await fusefit`backends --backend webgl`).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/^webgl +unavailable: it runs in browsers only/),
  });
  await expectRefusal(fusefit`backends --backend wbgpu`, /Did you mean "webgpu"/);
});
