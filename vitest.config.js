import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // No test measures time: these limits only catch a hang.
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
});
