import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

// Debian's Python packages are seen only by Debian's interpreter, which may not be first on PATH.
const python =
  process.env.PYTHON ?? (existsSync('/usr/bin/python3') ? '/usr/bin/python3' : 'python3');

const PEERS = {
  'scikit-image': [python, '-c', 'import skimage'],
  OpenCV: [python, '-c', 'import cv2'],
  proxTV: [python, '-c', 'import prox_tv'],
  glmnet: ['Rscript', '-e', 'library(glmnet)'],
  'MASS, pls, mlbench or multtest': [
    'Rscript',
    '-e',
    'find.package("MASS"); find.package("pls"); find.package("mlbench"); find.package("multtest")',
  ],
  'glmnet and statmod': ['Rscript', '-e', 'library(glmnet); library(statmod)'],
  'survival or mlbench': ['Rscript', '-e', 'find.package("survival"); find.package("mlbench")'],
  gglasso: [process.env.GGLASSO_RSCRIPT ?? 'Rscript', '-e', 'library(gglasso)'],
  smurf: [process.env.SMURF_RSCRIPT ?? 'Rscript', '-e', 'library(smurf)'],
  R: ['Rscript', '--version'],
  genlasso: ['Rscript', '-e', 'library(genlasso)'],
  DNAcopy: ['Rscript', '-e', 'library(DNAcopy)'],
};

/**
 * Runs a script of peers/ on named arrays of numbers, which travel both ways as float64 files (see
 * exchange.py and exchange.R). Returns `{ name, seconds, peakBytes, outputs }`, or
 * `{ name, missing: true }` if the peer is not installed.
 */
export function runPeer(name, script, inputs) {
  const [interpreter, ...probe] = PEERS[name];
  if (spawnSync(interpreter, probe).status !== 0) return { name, missing: true };

  const folder = mkdtempSync(join(tmpdir(), 'fusefit-bench-'));
  try {
    for (const [key, values] of Object.entries(inputs)) {
      const array = Float64Array.from(typeof values === 'number' ? [values] : values);
      writeFileSync(join(folder, `${key}.in`), array);
    }
    const { status, stderr } = spawnSync(interpreter, [script, folder], {
      cwd: fileURLToPath(new URL('peers/', import.meta.url)),
      // The script runs in another folder.
      env: {
        ...process.env,
        TABLES: resolve(process.env.TABLES ?? ''),
        PYTHONDONTWRITEBYTECODE: '1',
      },
    });
    if (status !== 0) throw new Error(`${name} failed:\n${stderr}`);

    const read = (file) =>
      new Float64Array(new Uint8Array(readFileSync(join(folder, file))).buffer);
    const written = readdirSync(folder).filter((file) => file.endsWith('.out'));
    const { seconds, peakBytes, ...outputs } = Object.fromEntries(
      written.map((file) => [basename(file, '.out'), read(file)]),
    );
    return { name, seconds: seconds?.[0], peakBytes: peakBytes?.[0], outputs };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The peer's part of a case's result, with `check(outputs)` describing its accuracy. */
export function judged({ outputs, ...peer }, check) {
  return peer.missing ? peer : { ...peer, accuracy: check(outputs) };
}
