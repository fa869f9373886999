// Where .ci/tensorflow-binding.js leaves @tensorflow/tfjs-node-gpu, with its real native binding.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const BINDING_CACHE = fileURLToPath(
  new URL('../../node_modules/.cache/tensorflow-binding', import.meta.url),
);
export const PACKAGE_FOLDER = join(BINDING_CACHE, 'node_modules/@tensorflow/tfjs-node-gpu');
export const BINDING_FILE = join(PACKAGE_FOLDER, 'lib/napi-v8/tfjs_binding.node');

/** The package's folder, or undefined if its binding has not been built. */
export function findTensorFlowBinding() {
  return existsSync(BINDING_FILE) ? PACKAGE_FOLDER : undefined;
}
