import { describe, inject, it } from 'vitest';
import { isOnGpu } from './backends.js';

/**
 * Left to itself, `fit` finishes a small problem on the host without touching the device. Fifty
 * iterations span two readbacks; more would only repeat them, at milliseconds each in software.
 */
function forceOntoDevice({ call, options }) {
  const isConvexFit = call === 'fit' && !/bar|absolute/.test(options.penalty);
  return isConvexFit && isOnGpu() ? { ...options, solver: 'fista', maxIterations: 50 } : options;
}

/** Makes a test of each selected case in the reference file, which is not part of the project. */
export function describeReferenceCases(title, select, check) {
  const reference = inject('reference');
  describe(title, () => {
    if (!reference) return void it.skip('needs ../shared/reference/cases.json', () => {});
    for (const entry of reference.cases.filter(select)) {
      const input = reference.inputs[entry.input];
      it(entry.name, () => check({ ...entry, input, options: forceOntoDevice(entry) }));
    }
  });
}
