// node .ci/conda.js NAME SPEC...
// Makes an environment of conda-forge's packages unless it is already there, and prints its folder.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ENVIRONMENTS = fileURLToPath(new URL('../node_modules/.cache/conda', import.meta.url));

function fail(message) {
  console.error(message);
  process.exit(1);
}

const [name, ...specs] = process.argv.slice(2);
if (specs.length === 0 || !/^\w[\w.-]*$/.test(name)) {
  fail('Usage: node .ci/conda.js NAME SPEC..., as in: node .ci/conda.js nvrtc cuda-nvrtc=12.9');
}

const folder = join(ENVIRONMENTS, name);
// Written last, so that an interrupted installation is made again.
const receipt = join(folder, 'specs.txt');
const wanted = specs.join('\n');

if (!existsSync(receipt) || readFileSync(receipt, 'utf8') !== wanted) {
  rmSync(folder, { recursive: true, force: true });
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  const { error, status } = spawnSync(
    'micromamba',
    ['create', '--yes', '--quiet', '--prefix', folder, ...channel, ...specs],
    // Callers capture standard output, which must hold the folder alone.
    { stdio: ['ignore', process.stderr, process.stderr] },
  );
  if (error?.code === 'ENOENT') {
    fail(`Install micromamba and put it on the PATH: it fetches ${specs.join(', ')}.`);
  }
  if (status !== 0) fail(`micromamba could not install ${specs.join(', ')} from conda-forge.`);
  writeFileSync(receipt, wanted);
}
console.log(folder);
