// Runs examples/notebook.ipynb under Jupyter, and fails unless each plot and table appears.
// Needs a build and jupyter-nbconvert. The kernel is too heavy to be a dependency of the project.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const KERNEL_PACKAGE = 'tslab@1.0.22';

/** Does the work of `tslab install`, which would need IPython and write to the home folder. */
function installKernel(folder) {
  execFileSync('npm', ['install', '--prefix', folder, '--ignore-scripts', KERNEL_PACKAGE]);
  const tslab = join(folder, 'node_modules/.bin/tslab');
  const argv = [tslab, 'kernel', '--js', '--config-path', '{connection_file}'];
  mkdirSync(join(folder, 'kernels/jslab'), { recursive: true });
  writeFileSync(
    join(folder, 'kernels/jslab/kernel.json'),
    JSON.stringify({ argv, display_name: 'JavaScript', language: 'javascript' }),
  );
}

const folder = mkdtempSync(join(tmpdir(), 'fusefit-'));
try {
  installKernel(folder);
  execFileSync(
    'jupyter-nbconvert',
    [
      '--execute',
      '--allow-errors',
      '--to',
      'notebook',
      '--output-dir',
      'output',
      'examples/notebook.ipynb',
    ],
    { env: { ...process.env, JUPYTER_PATH: folder }, stdio: 'inherit' },
  );
} finally {
  rmSync(folder, { recursive: true });
}

// tslab gives a cell's error only as output, so errors are let through and shown from here.
const { cells } = JSON.parse(readFileSync('output/notebook.ipynb', 'utf8'));
const [imports, ...steps] = cells.filter((cell) => cell.cell_type === 'code');
assert.deepEqual(imports.outputs, []);
for (const { source, outputs } of steps) {
  const shown = outputs
    .flatMap(({ data = {}, text = [] }) => [...Object.keys(data), ...text])
    .join('');
  const code = source.join('');
  assert.match(
    shown,
    code.startsWith('await plot.') ? /^image\/(svg|png)/ : /^Converged/m,
    `${code}\n\n${shown}`,
  );
}
console.log(`The notebook ran, and each of its ${steps.length} results appeared.`);
