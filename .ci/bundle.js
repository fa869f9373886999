// Writes what the package ships, from the modules in dist: Node takes longer to find and link hundreds
// of files than to run a small job. Other packages stay outside.
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';

const FOLDER = 'dist/bundle';
const SETTINGS = {
  bundle: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
  target: 'es2022',
};

/** A bundle's imports run before its code, so the module that must precede TensorFlow.js stays a file. */
const FIRST = 'bundled-require';
const keepFirst = {
  name: 'keep-first',
  setup({ onResolve }) {
    onResolve({ filter: new RegExp(`/${FIRST}\\.js$`) }, () => ({
      path: `./${FIRST}.js`,
      external: true,
    }));
  },
};

/** ES modules that share their chunks, so that a program has one runtime whichever it imports. */
async function bundleLibrary() {
  await build({
    ...SETTINGS,
    entryPoints: {
      index: 'dist/src/index.js',
      node: 'dist/src/node.js',
      plot: 'dist/src/plot/index.js',
      queue: 'dist/src/queue/index.js',
      thread: 'dist/src/queue/worker/thread.js',
      internals: 'bench/internals.js',
    },
    outdir: FOLDER,
    splitting: true,
    plugins: [keepFirst],
    // A user's bundler may split these chunks anew. It keeps an import first only if a name from it is used.
    banner: { js: `import { offerRequire as first$ } from './${FIRST}.js';\nfirst$();` },
  });
  await build({ ...SETTINGS, entryPoints: [`dist/src/backends/${FIRST}.js`], outdir: FOLDER });
}

/** A script cannot import. This turns each import of a package into a call, made when a job first needs it. */
const importByCall = {
  name: 'import-by-call',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^[^.]/ }, ({ path, kind }) =>
      kind === 'entry-point' ? undefined : { path, namespace: 'package' },
    );
    onLoad({ filter: /./, namespace: 'package' }, async ({ path }) => {
      const names = Object.keys(await import(path)).filter((name) => /^[a-z]\w*$/i.test(name));
      const lines = names.map(
        (name) =>
          `const _${name} = /* @__PURE__ */ (() => all.${name})(); export { _${name} as ${name} };`,
      );
      return { contents: `const all = await importPackage('${path}');\n${lines.join('\n')}` };
    });
    onLoad({ filter: /\.js$/, namespace: 'file' }, ({ path }) => {
      // These hold the source of workers, as text.
      if (path.endsWith('generated.js')) return undefined;
      const source = readFileSync(path, 'utf8');
      return { contents: source.replace(/\bimport\((?!\s*"\.)/g, 'importPackage(') };
    });
  },
};

/** One script, since V8's bytecode can be kept only for a script. `src/cli/load.ts` runs it. */
async function bundleCommand() {
  await build({
    ...SETTINGS,
    entryPoints: ['dist/src/cli/start.js'],
    outfile: `${FOLDER}/command.cjs`,
    plugins: [importByCall],
    define: { 'import.meta.url': 'scriptUrl', require: 'undefined' },
    banner: { js: "(async function (importPackage, scriptUrl) {\n'use strict';" },
    footer: { js: '})' },
  });
  const main = 'dist/src/cli/main.js';
  await build({ ...SETTINGS, entryPoints: [main], outfile: main, allowOverwrite: true });
}

await Promise.all([bundleLibrary(), bundleCommand()]);
