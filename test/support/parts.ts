import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { partPath } from '../../src/io/part-files.js';

/** No process here has this id. */
const PID = 2 ** 31 - 1;

/**
 * Leaves the temporary file that another machine would have while writing `target`, and returns its
 * name.
 */
export async function foreignPart(target: string) {
  mkdirSync(dirname(target), { recursive: true });
  const part = basename(await partPath(target)).replace(/\.\w+\.\d+\./, `.elsewhere.${PID}.`);
  writeFileSync(join(dirname(target), part), 'half');
  return part;
}
