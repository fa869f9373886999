import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readImage } from 'fusefit/node';
import { psnr } from '../../examples/support/landscape.js';

/** Runs a script of this folder in a new process, and gives what it printed. */
export function runScript(name, ...words) {
  const script = fileURLToPath(new URL(name, import.meta.url));
  return execFileSync(process.execPath, [script, ...words.map(String)], { encoding: 'utf8' });
}

/**
 * Calls `work` with the path of a temporary simulated photograph, a path for the result, and a
 * check of that result.
 */
export async function withPhotograph(size, work) {
  const folder = mkdtempSync(join(tmpdir(), 'fusefit-bench-'));
  try {
    runScript('shoot.js', folder, ...size);
    const [input, output] = ['noisy.jpg', 'denoised.jpg'].map((name) => join(folder, name));
    const judge = async () => {
      const [noisy, clean] = [await readImage(input), await readImage(join(folder, 'clean.tiff'))];
      return (image, leastGain = 1) => {
        const [before, after] = [noisy, image].map((pixels) => psnr(pixels, clean));
        assert(after > before + leastGain);
        return `${before.toFixed(2)} to ${after.toFixed(2)} dB`;
      };
    };
    return await work({ input, output, judge });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
