// Writes generated.ts: the binary of tfjs's wasm backend as text, and the Emscripten code that
// binds it. Left to itself tfjs looks for that binary in a file, where no bundler puts it.
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const folder = '@tensorflow/tfjs-backend-wasm/wasm-out';
const read = (name) => readFileSync(createRequire(import.meta.url).resolve(`${folder}/${name}`));
const binary = read('tfjs-backend-wasm-simd.wasm');

/** The section that declares one memory, of 256 pages at first and 65,536 at most. */
const MEMORY_SECTION = Buffer.of(5, 7, 1, 1, 0x80, 2, 0x80, 0x80, 4);
const section = binary.indexOf(MEMORY_SECTION);
if (section < 0) throw new Error(`The binary in ${folder} declares its memory in a new way`);

// Seeing Node, the bindings would need `require`, and add listeners that change the exit code.
const HIDDEN = 'process, require, module, exports, define, __dirname, __filename';

writeFileSync(
  new URL('generated.ts', import.meta.url),
  `/*! ${folder}: Copyright Google LLC, Apache License 2.0 */
// @ts-nocheck
export const binary: string = '${binary.toString('base64')}';

/** Where the binary gives the most pages that its memory may have, in three bytes of LEB128. */
export const maximumPagesOffset: number = ${section + MEMORY_SECTION.length - 3};

export function bind(settings: object): Promise<unknown> {
let ${HIDDEN};
${read('tfjs-backend-wasm.js')}
return WasmBackendModule(settings);
}
`,
);
