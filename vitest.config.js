// `vitest` runs the suites on wasm and cpu. `vitest --mode everywhere`, as in `npm test`, adds
// WebGPU in Node, CUDA on its emulator, three backends in Chromium and TensorFlow's binding, where this machine allows.
// That mode also runs the build in place of the source where it can, so build first.
import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { playwright } from '@vitest/browser-playwright';
import { defineConfig } from 'vitest/config';
import { findCudaToolkit } from './test/support/cuda-toolkit.js';
import { builtPackage } from './test/support/built-package.js';
import {
  CHROMIUM_FLAGS,
  findChromium,
  findCudaEmulator,
  findCudaPackage,
  findImageJ,
  findProgram,
  findPython,
  findRedis,
  findWebGpuEnvironment,
  missingSharedData,
  readReferenceCases,
} from './test/support/machine.js';
import { reportSkips } from './test/support/skips.js';
import { findTensorFlowBinding } from './test/support/tensorflow.js';

const SUITES = readdirSync(new URL('test', import.meta.url), { recursive: true })
  .map((path) => `test/${path.replaceAll('\\', '/')}`)
  .filter((path) => path.endsWith('.test.ts'));
/** The suites that need a program which this machine lacks, and what to say of them. */
const LACKING = [
  ['test/queue/redis/', findRedis(), 'the queue and its workers: install redis-server'],
  [
    'test/io/libtiff.',
    findProgram('tiffcp'),
    "TIFF's codecs against libtiff: install libtiff-tools",
  ],
  ['test/io/imagej.', findImageJ(), 'our TIFFs in ImageJ: install libij-java and a JDK'],
  [
    'test/io/science/',
    findPython(),
    'FITS, NIfTI and DICOM: install python3-astropy, python3-nibabel and python3-pydicom',
  ],
].flatMap(([suites, found, notice]) => (found ? [] : { suites, notice }));
const CPU_SUITES = SUITES.filter(
  (path) => !/^test\/(gpu|cuda|nvrtc|tensorflow|browser)\//.test(path),
).filter((path) => !LACKING.some(({ suites }) => path.startsWith(suites)));
const DEVICE_SUITES = SUITES.filter((path) =>
  /^test\/(kernels\/tensor|kernels\/host\/prox|gpu)\/|reference[^/]*$/.test(path),
);

/** These lose the device, disguise it, or look at a process in which nothing has started yet. */
const SPOIL_OR_NEED_A_START = /gpu\/(choice|faults)|core\/engine|cli\/backends/;
const mocksModules = (path) =>
  readFileSync(new URL(path, import.meta.url), 'utf8').includes('vi.mock(');
const needsFreshStart = (path) => SPOIL_OR_NEED_A_START.test(path) || mocksModules(path);

const reference = readReferenceCases();

// No test measures time: these limits only catch a hang.
const project = (name, { provide, plugins, setupFiles = [], ...test }) => ({
  plugins,
  // A dependency that Vite discovers late reloads the page in the middle of a test.
  optimizeDeps: { entries: test.include },
  test: {
    name,
    testTimeout: 300_000,
    hookTimeout: 300_000,
    // Node and the browser run side by side, on half of the cores each.
    maxWorkers: Math.ceil(availableParallelism() / 2),
    sequence: { groupOrder: 2 },
    provide: { reference, ...provide },
    setupFiles: ['test/support/typed-arrays.ts', ...setupFiles],
    ...test,
  },
});

/**
 * Suites follow each other in one process or page where they can, since a software adapter takes
 * longer to compile the shaders than to run the tests. The rest go into `NAME-fresh`.
 */
const sharedAndFresh = (name, suites, settings) =>
  [false, true].map((isolate) => {
    const { setupFiles = [], plugins, ...rest } = settings();
    const include = suites.filter((path) => needsFreshStart(path) === isolate);
    return project(isolate ? `${name}-fresh` : name, {
      ...rest,
      include,
      // Only a module that Vitest has compiled can be given a mock.
      plugins: include.some(mocksModules) ? [] : plugins,
      setupFiles: isolate ? setupFiles : [...setupFiles, 'test/support/between-suites.ts'],
      isolate,
    });
  });

/** Before the devices' suites, on all cores. One more worker uses the time that suites wait for Redis and for commands. */
const FIRST = { maxWorkers: availableParallelism() + 1, sequence: { groupOrder: 1 } };

const onCpu = (isBuilt) =>
  sharedAndFresh('cpu', CPU_SUITES, () => ({
    plugins: isBuilt ? [builtPackage()] : [],
    setupFiles: ['test/support/in-node.ts'],
    ...FIRST,
    provide: { backends: ['wasm', 'cpu'] },
  }));

const onWebGpu = (env) =>
  sharedAndFresh('webgpu', DEVICE_SUITES, () => ({
    env,
    plugins: [builtPackage()],
    setupFiles: ['test/support/in-node.ts', 'test/support/idle-polling.ts'],
    provide: { backends: ['webgpu'] },
  }));

const onCuda = (env) =>
  project('cuda', {
    include: [...DEVICE_SUITES.filter((path) => !needsFreshStart(path)), 'test/cuda/*.test.ts'],
    env,
    plugins: [builtPackage()],
    setupFiles: ['test/support/in-node.ts', 'test/support/between-suites.ts'],
    globalSetup: 'test/cuda/fresh-folders.js',
    isolate: false,
    ...FIRST,
    provide: { backends: ['cuda'] },
  });

/** It compiles the kernels that the `cuda` project has met, and so comes after it. */
const onNvrtc = (toolkit) =>
  project('nvrtc', {
    include: ['test/nvrtc/*.test.ts'],
    plugins: [builtPackage()],
    provide: { toolkit },
  });

const onTensorFlow = (cudaPackage, binding) =>
  project('tensorflow', {
    include: ['test/tensorflow/*.test.ts'],
    exclude: binding ? [] : ['test/tensorflow/binding.test.ts'],
    setupFiles: ['test/support/in-node.ts'],
    ...FIRST,
    provide: { cudaPackage, binding },
  });

const inChromium = (launchOptions, provenElsewhere) => [
  ...sharedAndFresh('browser', DEVICE_SUITES, () => ({
    provide: { backends: ['webgl', 'webgpu', 'wasm'], provenElsewhere },
    browser: {
      enabled: true,
      headless: true,
      screenshotFailures: false,
      provider: playwright({ launchOptions }),
      instances: [{ browser: 'chromium' }],
    },
  })),
  project('pages', {
    include: ['test/browser/*.test.ts'],
    plugins: [builtPackage()],
    provide: { launchOptions },
  }),
];

export default defineConfig(({ mode }) => {
  const projects = onCpu(mode === 'everywhere');
  const skipped = LACKING.map(({ notice }) => notice);

  if (mode === 'everywhere') {
    const webGpuEnvironment = findWebGpuEnvironment();
    if (webGpuEnvironment) projects.push(...onWebGpu(webGpuEnvironment));
    else skipped.push("WebGPU in Node: there is no adapter (Debian's chromium brings one)");

    const executablePath = findChromium();
    // Node and Chromium compile WGSL with the same compiler for the same adapter, so its arithmetic is checked once.
    const provenElsewhere = webGpuEnvironment ? ['webgpu'] : [];
    if (executablePath)
      projects.push(...inChromium({ executablePath, args: CHROMIUM_FLAGS }, provenElsewhere));
    else skipped.push('webgl, webgpu and wasm in a browser: install chromium, or set CHROMIUM');

    const [emulator, toolkit] = [findCudaEmulator(), findCudaToolkit()];
    if (emulator) projects.push(onCuda(emulator));
    else skipped.push('CUDA on the emulated driver: it needs Linux and g++');
    if (emulator && toolkit) projects.push(onNvrtc(toolkit));
    else skipped.push("CUDA's kernels on the real NVRTC: .ci/run installs it");

    const [cudaPackage, binding] = [findCudaPackage(), findTensorFlowBinding()];
    if (cudaPackage) projects.push(onTensorFlow(cudaPackage, binding));
    else skipped.push('the TensorFlow contract: npm could not fetch @tensorflow/tfjs-node-gpu');
    if (!binding)
      skipped.push("TensorFlow's real binding: `node .ci/tensorflow-binding.js` builds it");
  }

  const isStrict = Boolean(process.env.FUSEFIT_SKIP_NOTHING);
  const skips = reportSkips({ skipped, missingData: missingSharedData(), isStrict });
  return { test: { projects, reporters: ['default', skips] } };
});
