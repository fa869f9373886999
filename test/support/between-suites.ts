// Suites that share a process each start from the default backend, with nothing mocked.
import { afterAll, beforeAll, vi } from 'vitest';
import { useBackend } from '../../src/index.js';

beforeAll(() => useBackend('wasm'));

afterAll(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});
