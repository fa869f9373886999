// Builds the native binding of @tensorflow/tfjs-node-gpu unless it is there, and prints the package's
// folder. Its own install script downloads TensorFlow from outside any registry, so this links it to
// conda-forge's, which runs on the CPU. Needs Linux, g++, micromamba and Node's headers.
import { execFileSync } from 'node:child_process';
import { mkdirSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import {
  BINDING_CACHE,
  BINDING_FILE,
  findTensorFlowBinding,
  PACKAGE_FOLDER,
} from '../test/support/tensorflow.js';

const PACKAGE = '@tensorflow/tfjs-node-gpu@4.22.0';
/** The nearest in conda-forge to the 2.9.1 that the package asks for. */
const TENSORFLOW = 'libtensorflow=2.8.0';

const run = (command, words) =>
  execFileSync(command, words, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }).trim();

function install() {
  rmSync(BINDING_CACHE, { recursive: true, force: true });
  const quietly = ['--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  run('npm', ['install', '--prefix', BINDING_CACHE, ...quietly, PACKAGE]);
  // It then finds the project's TensorFlow.js, and shares it with fusefit as it does for a user.
  for (const name of ['tfjs', 'tfjs-core']) {
    rmSync(join(PACKAGE_FOLDER, '..', name), { recursive: true });
  }
}

function compile(tensorflow) {
  const sources = ['tfjs_backend.cc', 'tfjs_binding.cc'];
  const unfinished = `${BINDING_FILE}.part`;
  mkdirSync(dirname(BINDING_FILE), { recursive: true });
  run('g++', [
    ...['-std=c++17', '-shared', '-fPIC', '-w', '-o', unfinished],
    ...['-DNAPI_VERSION=8', '-DNODE_GYP_MODULE_NAME=tfjs_binding'],
    ...[`-I${join(process.execPath, '../../include/node')}`, `-I${tensorflow}/include`],
    ...sources.map((file) => join(PACKAGE_FOLDER, 'binding', file)),
    ...[`-L${tensorflow}/lib`, `-Wl,-rpath,${tensorflow}/lib`],
    ...['-ltensorflow', '-ltensorflow_framework'],
  ]);
  renameSync(unfinished, BINDING_FILE);
}

const conda = fileURLToPath(new URL('conda.js', import.meta.url));
const tensorflow = run(process.execPath, [conda, 'tensorflow', TENSORFLOW]);
if (!findTensorFlowBinding()) {
  install();
  compile(tensorflow);
}
console.log(PACKAGE_FOLDER);
