// Loads the command and TensorFlow.js with the bytecode that an earlier run left, since compiling them
// takes longer than a small job. Node has such a cache of its own only from version 22.
import type { Script } from 'node:vm';
import { createRequire, Module } from 'node:module';
import { cacheEntry, type NodeModules } from '../../kernels/runtime/disk-cache.js';

// `require` is used because importing a built-in module also runs its lazy getters.
const require = createRequire(import.meta.url);
const [crypto, fs, os, path] = ['crypto', 'fs', 'os', 'path'].map((name) =>
  require(`node:${name}`),
);
const node: NodeModules = { crypto, fs, os, path };
const vm = require('node:vm') as typeof import('node:vm');
const { fileURLToPath } = require('node:url') as typeof import('node:url');

/** Large CommonJS packages of one file. */
const CACHED = ['@tensorflow/tfjs-core', '@tensorflow/tfjs-backend-wasm', 'papaparse'];
/** To import CommonJS, Node first scans its source for exports. Requiring it does not. */
const REQUIRED = /^(node:|@tensorflow\/tfjs-backend-|commander$|pure-rand\/|fastest-levenshtein$)/;

/** Bytecode holds the functions that have run, so each subcommand has its own. */
const SUBCOMMAND = /^[a-z]+$/.exec(process.argv[2] ?? '')?.[0];

/** For each script that had no usable bytecode, what saves it. */
const saves: (() => void)[] = [];

function compile(file: string, wrap: (source: string) => string): Script {
  const { size, mtimeMs, ctimeMs } = node.fs.statSync(file);
  const version = [size, mtimeMs, ctimeMs, process.version, process.arch].join();
  const isCached = SUBCOMMAND && !process.env.NODE_DISABLE_COMPILE_CACHE;
  const entry = isCached
    ? cacheEntry(node, 'command', `${SUBCOMMAND} ${file}`, version)
    : undefined;
  const cachedData = entry?.read();
  const source = wrap(node.fs.readFileSync(file, 'utf8'));
  const script = new vm.Script(source, { filename: file, cachedData });
  if (entry && (!cachedData || script.cachedDataRejected)) {
    saves.push(() => entry.write(script.createCachedData()));
  }
  return script;
}

/** Puts a package where `require` finds it, so that other packages get the same one. */
function preload(name: string): void {
  const file = require.resolve(name);
  if (require.cache[file]) return;
  const module = new Module(file);
  const run = compile(file, (source) => `(function (exports, require, module) {${source}\n})`);
  run.runInThisContext().call(module.exports, module.exports, createRequire(file), module);
  require.cache[file] = Object.assign(module, { filename: file, loaded: true });
}

async function importPackage(name: string): Promise<unknown> {
  if (CACHED.includes(name)) preload(name);
  else if (!REQUIRED.test(name)) return import(name);
  const exported = require(name);
  return Object.create(exported, { default: { value: exported } });
}

/** Runs the script that `.ci/bundle.js` writes: a function of how to import packages, and of its own URL. */
export async function runBundle(url: URL): Promise<void> {
  const script = compile(fileURLToPath(url), (source) => source);
  process.once('exit', (code) => {
    // After --help or an error, little of a job has been compiled.
    const hasSolved = require.resolve(CACHED[0]) in require.cache;
    if (code === 0 && hasSolved) saves.forEach((save) => save());
  });
  await script.runInThisContext()(importPackage, url.href);
}
