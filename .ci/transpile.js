// Writes dist: each module of the package without its types. tsc would first read every declaration
// of every dependency, so it is left to `npm run typecheck` and `npm run build:types`.
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const entryPoints = ['src', 'kernels']
  .flatMap((folder) => readdirSync(folder, { recursive: true }).map((file) => join(folder, file)))
  .filter((path) => /(?<!\.as|\.d)\.ts$/.test(path));

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints,
  outbase: '.',
  outdir: 'dist',
  format: 'esm',
  target: 'es2022',
  charset: 'utf8',
});
