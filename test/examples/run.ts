import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

/** Runs a script of examples/ in a folder. It imports the built package, so build first. */
export function runExample(script, args, cwd, nodeFlags = []) {
  const path = fileURLToPath(new URL(`../../examples/${script}`, import.meta.url));
  return promisify(execFile)(process.execPath, [...nodeFlags, path, ...args], { cwd });
}
