// Every entry point imports this first. As it loads, TensorFlow.js requires Node's built-in modules.
// In an ES module that esbuild has bundled, `require` is a stand-in with no `resolve`, which throws
// unless it finds a global of that name. Any other program is left as it is.
import { isNode } from '../../kernels/runtime/platform.js';

export function offerRequire(): void {
  if (!isNode || typeof require !== 'function' || typeof require.resolve === 'function') return;
  globalThis.require ??= process.getBuiltinModule?.('node:module').createRequire(process.execPath);
}

offerRequire();
