// Builds the emulated driver and NVRTC with g++. Run as a program, it prints the folder that holds them.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findCudaToolkit } from '../../support/cuda-toolkit.js';

const here = fileURLToPath(new URL('.', import.meta.url));
const cache = join(here, '../../../node_modules/.cache/cuda-emulator');

const LIBRARIES = {
  'libcuda.so.1': ['driver.cpp', 'memory.cpp', 'lanes.cpp'],
  'libnvrtc.so.12': ['nvrtc.cpp'],
};

/** With NVIDIA's headers, where they are installed, g++ checks every signature against them. */
export function buildEmulator() {
  const headers = findCudaToolkit()?.headers;
  const sources = readdirSync(here).map((name) => readFileSync(join(here, name)));
  const hash = createHash('sha256').update(`${sources}${headers}`).digest('hex').slice(0, 12);
  const folder = join(cache, hash);
  if (existsSync(folder)) return folder;

  const draft = `${folder}-${process.pid}`;
  mkdirSync(join(draft, 'kernels'), { recursive: true });
  const flags = ['-std=c++17', '-O2', '-shared', '-fPIC', '-pthread', '-Wall', '-Werror'];
  // Fortified `longjmp` refuses to go to another stack, which is how lanes take turns.
  flags.push(
    '-U_FORTIFY_SOURCE',
    '-Wl,-z,nodelete',
    ...(headers ? ['-DHAS_HEADERS', '-isystem', headers] : []),
  );
  flags.push(`-DKERNEL_FOLDER="${join(folder, 'kernels')}"`, `-DSOURCE_FOLDER="${here}"`);
  try {
    for (const [library, files] of Object.entries(LIBRARIES)) {
      const output = ['-o', join(draft, library), `-Wl,-soname,${library}`];
      execFileSync('g++', [...flags, ...files, ...output, '-ldl'], { cwd: here, stdio: 'inherit' });
    }
    // Another process may have built it meanwhile.
    if (!existsSync(folder)) renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(buildEmulator());
