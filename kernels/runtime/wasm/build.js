// Compiles every kernels/**/*.as.ts into one module, and writes generated.ts: the binary as text,
// which any bundler can carry, and the types of the functions that the wasm.as.ts files export.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const kernels = fileURLToPath(new URL('../..', import.meta.url));
const target = join(kernels, 'runtime', 'wasm', 'generated.ts');

const sources = readdirSync(kernels, { recursive: true })
  .filter((file) => file.endsWith('.as.ts'))
  .sort();
const entries = sources.filter((file) => basename(file) === 'wasm.as.ts');
const read = (file) => readFileSync(join(kernels, file), 'utf8');

const fingerprint = createHash('sha256')
  .update(['runtime/wasm/build.js', ...sources].map(read).join('\0'))
  .digest('hex');
const header = `// Written by build.js from sources ${fingerprint}\n`;

async function compile() {
  const { default: asc } = await import('assemblyscript/asc');
  let binary;
  const { error, stderr } = await asc.main(
    [
      ...entries,
      ...['--baseDir', kernels, '--outFile', 'kernels.wasm', '-O3', '--noAssert', '--debug'],
      ...['--runtime', 'stub', '--enable', 'simd,threads', '--use', 'abort='],
      ...['--importMemory', '--sharedMemory', '--zeroFilledMemory', '--noExportMemory'],
      // Static data must fit in the first page: the heap begins after it.
      ...['--initialMemory', '1', '--maximumMemory', '65536'],
    ],
    { writeFile: (name, contents) => void (name.endsWith('.wasm') && (binary = contents)) },
  );
  if (error) throw new Error(`${error.message}\n${stderr}`);
  return Buffer.from(binary).toString('base64');
}

function signatures() {
  const declared = entries.flatMap((file) => [
    ...read(file).matchAll(/^export function (\w+)\(([^)]*)\): (\w+)/gm),
  ]);
  const names = declared.map(([, name]) => name);
  const repeated = names.find((name, index) => names.indexOf(name) !== index);
  if (repeated) throw new Error(`Two kernels export a function named ${repeated}`);

  return declared.map(([, name, parameters, result]) => {
    const typed = [...parameters.matchAll(/(\w+): (\w+)/g)].map(
      ([, parameter, type]) =>
        `${parameter}: ${{ usize: 'Pointer', bool: 'boolean' }[type] ?? 'number'}`,
    );
    return `  ${name}(${typed.join(', ')}): ${result === 'void' ? 'void' : 'number'};`;
  });
}

if (!existsSync(target) || !readFileSync(target, 'utf8').startsWith(header)) {
  writeFileSync(
    target,
    `${header}import type { WasmArray } from './array.js';

/** An array in the module's memory, a byte offset into that memory, or null for 0. */
export type Pointer = WasmArray | number | null;

export interface WasmFunctions {
${signatures().join('\n')}
}

export const binary: string = '${await compile()}';
`,
  );
}
