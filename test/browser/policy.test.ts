import { describe, expect, it } from 'vitest';
import { bundledSite } from './site.js';

const open = bundledSite('policy-page');

const NO_WASM = "default-src 'self'; script-src 'self'";
const STRICT = `${NO_WASM} 'wasm-unsafe-eval'`;
const ISOLATED = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};
const DENOISED = [20, 20, 180, 180];

async function denoiseUnder(policy, backend, headers = {}) {
  const page = await open({
    headers: { 'Content-Security-Policy': policy, ...headers },
    hash: backend,
  });
  return page.evaluate(() => window.outcome).finally(() => page.close());
}

describe('a page with a strict Content-Security-Policy', () => {
  it.each(['auto', 'cpu', 'webgl', 'webgpu'])(
    'solves on %s, and breaks no rule',
    async (backend) => {
      expect(await denoiseUnder(STRICT, backend)).toMatchObject({ row: DENOISED, violations: [] });
    },
  );

  it.each([
    ['forbids workers', '', '1 thread'],
    ['demands trusted types', "; worker-src blob:; require-trusted-types-for 'script'", '1 thread'],
    ['allows workers', '; worker-src blob:', '2 threads'],
  ])('counts its threads truly when it is isolated and %s', async (_, more, threads) => {
    expect(await denoiseUnder(STRICT + more, 'wasm', ISOLATED)).toMatchObject({
      device: `WebAssembly SIMD, ${threads}`,
      row: DENOISED,
    });
  });

  it.each([
    ['auto', {}],
    ['webgl', ISOLATED],
  ])("is told on %s to add 'wasm-unsafe-eval' where it lacks it", async (backend, headers) => {
    expect(await denoiseUnder(NO_WASM, backend, headers)).toEqual({
      name: 'FusefitError',
      code: 'BACKEND_UNAVAILABLE',
      message: expect.stringMatching(/Content-Security-Policy.*'wasm-unsafe-eval'/),
    });
  });
});
