import { beforeAll, describe } from 'vitest';
import { useBackend } from '../../src/index.js';

const backends = (process.env.FUSEFIT_TEST_BACKENDS ?? 'wasm,cpu').split(',');

/** Runs a suite once on each backend under test; `cpu` exercises the portable definitions. */
export function describeOnBackends(title, suite) {
  describe.each(backends)(`${title} on %s`, (backend) => {
    beforeAll(() => useBackend(backend));
    suite(backend);
  });
}
