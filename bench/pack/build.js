// npm run bench:pack [-- --no-archive]
// Writes the folder output/fusefit-bench, which needs nothing installed, and its archive.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { build } from 'esbuild';

const LARGEST_MEBIBYTES = 48;
const NAME = 'fusefit-bench';
const FOLDER = join('output', NAME);

/** Packages with native code cannot be bundled. These are their parts for Linux x64, and what they import. */
const NATIVE = {
  webgpu: ['webgpu/package.json', 'webgpu/index.js', 'webgpu/LICENSE.md', 'webgpu/dist/linux-x64'],
  koffi: ['koffi', '@koromix/koffi-linux-x64'],
  sharp: [
    ...['sharp', 'detect-libc', 'semver'],
    ...['@img/colour', '@img/sharp-linux-x64', '@img/sharp-libvips-linux-x64'],
  ],
};

const copy = (from, to) => cpSync(from, join(FOLDER, to), { recursive: true, dereference: true });

/** An esbuild plugin for the module `tensor-kernels`, which lists every kernel's definition. */
const tensorKernels = {
  name: 'tensor-kernels',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^tensor-kernels$/ }, ({ path }) => ({ path, namespace: 'found' }));
    onLoad({ filter: /./, namespace: 'found' }, () => {
      const files = readdirSync('kernels/tensor', { recursive: true }).filter((file) =>
        file.endsWith('/index.ts'),
      );
      const contents = `
        ${files.map((file, at) => `import * as module${at} from './${file}';`).join('\n')}
        const exported = [${files.map((_, at) => `module${at}`)}].flatMap(Object.values);
        export default [...new Set(exported.flatMap((value) => value.definition ?? []))];`;
      return { contents, resolveDir: 'kernels/tensor' };
    });
  },
};

async function bundle() {
  const commit = spawnSync('git', ['describe', '--always', '--dirty'], { encoding: 'utf8' });
  await build({
    entryPoints: ['bench/pack/main.js', 'bench/pack/step.js'],
    outdir: FOLDER,
    bundle: true,
    splitting: true,
    chunkNames: 'chunks/[name]-[hash]',
    format: 'esm',
    platform: 'node',
    external: Object.keys(NATIVE),
    plugins: [tensorKernels],
    // TensorFlow.js calls `require`, which an ES module lacks.
    banner: {
      js: "const require = (await import('node:module')).createRequire(import.meta.url);",
    },
  });
  const manifest = { name: NAME, type: 'module', commit: commit.stdout?.trim() };
  writeFileSync(join(FOLDER, 'package.json'), JSON.stringify(manifest));
}

/** Machines that are set up for CUDA often have the card's Vulkan driver, but no loader. */
function copyVulkanLoader() {
  const { stdout } = spawnSync('/sbin/ldconfig', ['-p'], { encoding: 'utf8' });
  const [, loader] = /libvulkan\.so\.1 \(.*x86-64.*\) => (.*)/.exec(stdout ?? '') ?? [];
  if (loader) copy(loader, 'vulkan/libvulkan.so.1');
  else console.warn('This machine has no Vulkan loader (libvulkan1), so the pack has none.');
}

function archive() {
  const file = `${FOLDER}.tar.xz`;
  // The filter for x86 machine code saves about a megabyte.
  const compress = '--use-compress-program=xz --x86 --lzma2=preset=6 --threads=0';
  execFileSync('tar', ['-cf', file, compress, '-C', 'output', NAME], { stdio: 'inherit' });
  const mebibytes = statSync(file).size / 2 ** 20;
  console.log(`${file}: ${mebibytes.toFixed(1)} MiB`);
  if (mebibytes > LARGEST_MEBIBYTES) throw new Error(`That is over ${LARGEST_MEBIBYTES} MiB.`);
}

const { values: flags } = parseArgs({ options: { 'no-archive': { type: 'boolean' } } });
if (`${process.platform} ${process.arch}` !== 'linux x64' || process.config.variables.node_shared) {
  throw new Error(
    'The pack takes the Node that builds it. Use one for Linux x64 that is a single file, as the official builds are.',
  );
}
process.chdir(fileURLToPath(new URL('../..', import.meta.url)));
rmSync(FOLDER, { recursive: true, force: true });
mkdirSync(FOLDER, { recursive: true });
await bundle();
copy(process.execPath, 'node');
copy('bench/pack/run', 'run');
copy('bench/pack/baselines', 'baselines');
copy('docs/benchmark-pack.md', 'README.md');
for (const part of Object.values(NATIVE).flat()) {
  copy(join('node_modules', part), join('node_modules', part));
}
copyVulkanLoader();
if (flags['no-archive']) console.log(FOLDER);
else archive();
