// NVIDIA's real compiler and headers, which need no card. `.ci/run` installs them from conda-forge.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const INSTALLED = '../../node_modules/.cache/conda/cuda/targets/x86_64-linux';

export function findCudaToolkit() {
  const folder = fileURLToPath(new URL(INSTALLED, import.meta.url));
  const [headers, nvrtc] = ['include', 'lib/libnvrtc.so.12'].map((path) => join(folder, path));
  const needed = [nvrtc, join(headers, 'cuda.h'), join(headers, 'nvrtc.h')];
  return needed.every((path) => existsSync(path)) ? { headers, nvrtc } : undefined;
}
