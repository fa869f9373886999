// `vitest` runs the suites on wasm and cpu. `vitest --mode everywhere`, as in `npm test`, adds
// WebGPU in Node, three backends in Chromium and the CUDA contract, where this machine allows.
import { playwright } from '@vitest/browser-playwright';
import { defineConfig } from 'vitest/config';
import {
  CHROMIUM_FLAGS,
  findChromium,
  findCudaPackage,
  findWebGpuEnvironment,
  readReferenceCases,
} from './test/support/machine.js';

const DEVICE_SUITES = [
  'test/{kernels/tensor,kernels/host/prox,gpu}/**/*.test.ts',
  'test/**/*reference*.test.ts',
];

const reference = readReferenceCases();

// No test measures time: these limits only catch a hang.
const project = (name, { provide, ...test }) => ({
  test: {
    name,
    testTimeout: 300_000,
    hookTimeout: 300_000,
    provide: { reference, ...provide },
    ...test,
  },
});

const onCpu = project('cpu', {
  include: ['test/**/*.test.ts'],
  exclude: ['test/{gpu,cuda,browser}/**'],
  provide: { backends: ['wasm', 'cpu'] },
});

const onWebGpu = (env) =>
  project('webgpu', { include: DEVICE_SUITES, env, provide: { backends: ['webgpu'] } });

const onCuda = (cudaPackage) =>
  project('cuda', { include: ['test/cuda/*.test.ts'], provide: { cudaPackage } });

const inChromium = (launchOptions) => [
  {
    // A dependency that Vite discovers late reloads the page in the middle of a test.
    optimizeDeps: { entries: DEVICE_SUITES },
    ...project('browser', {
      include: DEVICE_SUITES,
      provide: { backends: ['webgl', 'webgpu', 'wasm'] },
      browser: {
        enabled: true,
        headless: true,
        screenshotFailures: false,
        provider: playwright({ launchOptions }),
        instances: [{ browser: 'chromium' }],
      },
    }),
  },
  project('pages', { include: ['test/browser/*.test.ts'], provide: { launchOptions } }),
];

export default defineConfig(({ mode }) => {
  const projects = [onCpu];
  const skipped = [];
  if (!reference) skipped.push('the reference cases: there is no ../shared/reference/cases.json');

  if (mode === 'everywhere') {
    const webGpuEnvironment = findWebGpuEnvironment();
    if (webGpuEnvironment) projects.push(onWebGpu(webGpuEnvironment));
    else skipped.push("WebGPU in Node: there is no adapter (Debian's chromium brings one)");

    const executablePath = findChromium();
    if (executablePath) projects.push(...inChromium({ executablePath, args: CHROMIUM_FLAGS }));
    else skipped.push('webgl, webgpu and wasm in a browser: install chromium, or set CHROMIUM');

    const cudaPackage = findCudaPackage();
    if (cudaPackage) projects.push(onCuda(cudaPackage));
    else skipped.push('the CUDA contract: npm could not fetch @tensorflow/tfjs-node-gpu');
  }

  const notice = skipped.map((what) => `Skipped ${what}.`).join('\n');
  if (notice && process.env.FUSEFIT_SKIP_NOTHING) {
    throw new Error(`FUSEFIT_SKIP_NOTHING is set, but suites cannot run.\n${notice}`);
  }
  const sayWhatWasSkipped = { onTestRunEnd: () => notice && console.log(`${notice}\n`) };
  return { test: { projects, reporters: ['default', sayWhatWasSkipped] } };
});
