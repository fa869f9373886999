// A run starts with no compiled kernels, so that the emulated NVRTC sees, and keeps, every source.
import { mkdirSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const inCache = (name) =>
  fileURLToPath(new URL(`../../node_modules/.cache/cuda-run/${name}`, import.meta.url));

export const RUN_FOLDERS = {
  FUSEFIT_CACHE: inCache('kernels'),
  EMULATOR_SOURCES: inCache('sources'),
};

export function setup() {
  for (const folder of Object.values(RUN_FOLDERS)) {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
  }
}
