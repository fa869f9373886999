// Writes generated.ts: the binary of tfjs's wasm backend, as text. In a browser tfjs fetches that
// file from beside the page, where no bundler puts it unless configured to.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const source = '@tensorflow/tfjs-backend-wasm/dist/tfjs-backend-wasm-simd.wasm';
const binary = readFileSync(createRequire(import.meta.url).resolve(source), 'base64');

writeFileSync(
  new URL('generated.ts', import.meta.url),
  `/*! ${source}: Copyright Google LLC, Apache License 2.0 */
export const binary: string = '${binary}';
`,
);
