// Finds what the GPU and browser suites need on this machine. Software adapters run real shaders,
// so they do without a GPU.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildEmulator } from '../cuda/emulator/build.js';
import { RUN_FOLDERS } from '../cuda/fresh-folders.js';

const root = fileURLToPath(new URL('../..', import.meta.url));

export const CHROMIUM_FLAGS = [
  ...['--enable-unsafe-webgpu', '--enable-features=Vulkan', '--use-vulkan=swiftshader'],
  ...['--use-webgpu-adapter=swiftshader', '--use-angle=swiftshader'],
  ...['--disable-quic', '--no-first-run', '--disable-background-networking'],
  ...['--disable-component-update', '--disable-sync'],
];

const placesOnPath = (name) =>
  (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name));

export const findProgram = (name) => placesOnPath(name).find((path) => existsSync(path));

export function findRedis() {
  return findProgram('redis-server');
}

/** Debian's ImageJ, if there is also a JDK to run a program on it. */
export function findImageJ() {
  const library = '/usr/share/java/ij.jar';
  return findProgram('javac') && existsSync(library) ? library : undefined;
}

/** A Python that has the readers which ours of FITS, NIfTI and DICOM are checked against. */
export function findPython() {
  const probe = `from importlib.util import find_spec
assert all(map(find_spec, ['astropy', 'nibabel', 'pydicom']))`;
  return ['/usr/bin/python3', 'python3'].find(
    (python) => spawnSync(python, ['-c', probe], { timeout: 60_000 }).status === 0,
  );
}

/** The program that CHROMIUM names, or else a Chromium or Chrome on the PATH. */
export function findChromium() {
  const onPath = ['chromium', 'chromium-browser', 'google-chrome'].flatMap(placesOnPath);
  return (process.env.CHROMIUM ? [process.env.CHROMIUM] : onPath).find((path) => existsSync(path));
}

/** The environment in which Node finds a WebGPU adapter: its own, or Debian Chromium's software one. */
export function findWebGpuEnvironment() {
  const probe = `
    const gpu = (await import('webgpu')).create([]);
    process.exit((await gpu.requestAdapter()) ? 0 : 1);`;
  const swiftShader = { VK_ICD_FILENAMES: '/usr/lib/chromium/vk_swiftshader_icd.json' };
  return [{}, swiftShader, { ...swiftShader, LD_LIBRARY_PATH: '/usr/lib/chromium' }].find(
    (added) => {
      const options = { cwd: root, env: { ...process.env, ...added }, timeout: 60_000 };
      return (
        spawnSync(process.execPath, ['--input-type=module', '-e', probe], options).status === 0
      );
    },
  );
}

/** The environment in which Node finds the emulated CUDA driver, which this builds. */
export function findCudaEmulator() {
  if (process.platform !== 'linux' || !findProgram('g++')) return undefined;
  return { LD_LIBRARY_PATH: buildEmulator(), FUSEFIT_NVRTC: '', ...RUN_FOLDERS };
}

const REFERENCE_CASES = '../shared/reference/cases.json';

/** What tests read from beside the project, which no clone brings with it. */
const SHARED_DATA = {
  'the reference cases': REFERENCE_CASES,
  'the photographs': '../shared/data/images',
};

export function missingSharedData() {
  return Object.entries(SHARED_DATA)
    .filter(([, path]) => !existsSync(join(root, path)))
    .map(([what, path]) => `${what}: there is no ${path}`);
}

export function readReferenceCases() {
  const file = join(root, REFERENCE_CASES);
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined;
}

/**
 * The folder of the CUDA package's source. It cannot be a devDependency: its install script
 * downloads TensorFlow from outside the registry, and fails the whole install where it cannot.
 */
export function findCudaPackage() {
  const cache = join(root, 'node_modules/.cache/tfjs-node-gpu');
  const folder = join(cache, 'package');
  if (existsSync(join(folder, 'dist/register_all_kernels.js'))) return folder;

  const core = join(root, 'node_modules/@tensorflow/tfjs-core/package.json');
  const { version } = JSON.parse(readFileSync(core, 'utf8'));
  const options = { cwd: cache, encoding: 'utf8', stdio: 'pipe', timeout: 60_000 };
  try {
    mkdirSync(cache, { recursive: true });
    const pack = ['pack', `@tensorflow/tfjs-node-gpu@${version}`, '--fetch-retries=0'];
    execFileSync('npm', pack, { ...options, shell: process.platform === 'win32' });
    execFileSync('tar', ['-xzf', `tensorflow-tfjs-node-gpu-${version}.tgz`], options);
    return folder;
  } catch {
    return undefined;
  }
}
