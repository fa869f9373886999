import { expect, it } from 'vitest';
import { formatAims } from '../../bench/pack/report/aims.js';
import { findProblems } from '../../bench/pack/report/problems.js';

const call = (on, seconds, more) => ({
  ...{ kind: 'call', job: 'tv', size: [3000, 4000], on, backend: on, isGpu: on !== 'wasm' },
  ...{ seconds, answer: 7, converged: true, ...more },
});
const baseline = (seconds, difference) =>
  call('torch', seconds, { kind: 'baseline', difference, limit: 1e-4 });

it.each([
  [[call('cuda', 0.1), call('wasm', 0.6)], / 6× +5×: reached/],
  [[call('cuda', 0.1), call('wasm', 0.4)], / 4× +5×: NOT reached/],
  [[call('cuda', 0.1), call('wasm', 0.4, { isStopped: true })], /over 4× +5×: unknown/],
  [[call('cuda', 0.1), baseline(0.9, 1e-5)], /ms +9× +10×: NOT reached/],
  [[call('cuda', 0.1), baseline(0.9, 1e-2)], /over 9× +10×: unknown/],
  [[call('cuda', 0.1, { isGpu: false }), call('wasm', 0.6)], /cuda \(no GPU\).*5×: no GPU/],
  [['cuda', 'wasm'].map((on) => call(on, 1, { size: [48, 64] })), /below the aim's size/],
])('the pack judges an aim only on a GPU, at its size: %#', (records, verdict) => {
  expect(formatAims(records)[0]).toMatch(verdict);
});

it("the pack fails a call that differs from wasm's, or that wasm took over", () => {
  const records = [
    call('wasm', 1),
    call('cuda', 1, { answer: 7.7 }),
    call('webgpu', 1, { backend: 'wasm' }),
  ];
  expect(findProblems({ machine: { flags: {} }, steps: [], records })).toEqual([
    'cuda: tv 3000×4000 differs from wasm by 10%',
    'webgpu: tv 3000×4000 was handed to wasm',
  ]);
});
