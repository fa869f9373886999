// Writes generated.ts: tfjs's gradients. The Node build of tfjs-core leaves them out, and Node cannot
// load the modules that hold them. Like tfjs-layers' own copy, this one works on the program's engine.
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const MODULE = '@tensorflow/tfjs-core/dist/register_all_gradients.js';

await build({
  entryPoints: [MODULE],
  outfile: fileURLToPath(new URL('generated.ts', import.meta.url)),
  bundle: true,
  format: 'esm',
  minify: true,
  legalComments: 'none',
  banner: { js: `/*! ${MODULE}: Copyright Google LLC, Apache License 2.0 */\n// @ts-nocheck` },
  footer: { js: 'export {};' },
});
