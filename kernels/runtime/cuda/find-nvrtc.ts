// Where NVRTC may be. Many people have it only inside a Python package, such as PyTorch's.
import type { Native } from './native.js';

const isWindows = (): boolean => process.platform === 'win32';

/**
 * NVRTC's companion library. NVRTC opens it by bare name, which works from any folder only if it is
 * already loaded.
 */
export const BUILT_INS = /^(libnvrtc-builtins\.so\.\d+\.\d+|nvrtc-builtins64_\d+\.dll)$/;
const LIBRARY = /^(libnvrtc\.so\.(\d+|11\.2)|nvrtc64_\d+_0\.dll)$/;

/** The paths in a folder whose names match, newest version first. */
export function filesIn({ fs, path }: Native, folder: string, pattern: RegExp): string[] {
  try {
    return fs
      .readdirSync(folder)
      .filter((name) => pattern.test(name))
      .sort((left, right) => right.localeCompare(left, 'en', { numeric: true }))
      .map((name) => path.join(folder, name));
  } catch {
    return [];
  }
}

function pythonFolders(native: Native, prefix: string): string[] {
  const { join } = native.path;
  const versions = [join(prefix, 'Lib'), ...filesIn(native, join(prefix, 'lib'), /^python3/)];
  return versions
    .flatMap((folder) => filesIn(native, folder, /^(site|dist)-packages$/))
    .flatMap((packages) => [
      ...filesIn(native, join(packages, 'nvidia'), /^(cuda_nvrtc|cu\d+)$/),
      join(packages, 'torch'),
    ]);
}

/** In the order of trying. The last are bare names, for the system's loader to find. */
export function nvrtcCandidates(native: Native): string[] {
  const { env } = process;
  const { join, dirname, delimiter } = native.path;
  if (env.FUSEFIT_NVRTC) {
    const inFolder = filesIn(native, env.FUSEFIT_NVRTC, LIBRARY);
    return inFolder.length > 0 ? inFolder : [env.FUSEFIT_NVRTC];
  }
  const listed = (...lists: (string | undefined)[]): string[] =>
    lists.flatMap((list) => list?.split(delimiter) ?? []).filter(Boolean);
  const prefixes = [
    ...listed(env.CUDA_HOME, env.CUDA_PATH, env.CONDA_PREFIX, env.VIRTUAL_ENV),
    ...listed(env.PATH).flatMap((folder) =>
      isWindows() ? [folder, dirname(folder)] : dirname(folder),
    ),
    ...filesIn(native, '/usr/local', /^cuda/),
    ...['/opt/cuda', '/usr/local', join(native.os.homedir(), '.local')],
  ];
  const inner = isWindows()
    ? ['bin', 'bin/x64', 'bin/x86_64', 'Library/bin', 'lib']
    : ['lib64', 'lib'];
  const folders = [
    ...listed(isWindows() ? env.PATH : env.LD_LIBRARY_PATH),
    ...[...new Set(prefixes)]
      .flatMap((prefix) => [prefix, ...pythonFolders(native, prefix)])
      .flatMap((root) => inner.map((name) => join(root, name))),
  ];
  const files = folders.flatMap((folder) => filesIn(native, folder, LIBRARY));
  const names = isWindows() ? [] : ['13', '12', '11.2'].map((version) => `libnvrtc.so.${version}`);
  return [...new Set(files), ...names];
}
