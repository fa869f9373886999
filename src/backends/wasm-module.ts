// Starts the module behind tfjs's wasm backend from bytes that travel inside the JavaScript, so
// that it needs no file, no request and no entry in a Content-Security-Policy's connect-src.
import type { BackendWasm } from '@tensorflow/tfjs-backend-wasm';
import { FusefitError } from '../../kernels/runtime/error.js';
import { affordablePages, memoryRefused } from '../../kernels/runtime/wasm/address-space.js';
import { compile, decodeBase64 } from '../../kernels/runtime/wasm/compile.js';
import { binary, bind, maximumPagesOffset } from './generated.js';

type WasmModule = BackendWasm['wasm'] & {
  cwrap<Bound>(name: string, result: 'number' | null, parameters: 'number'[]): Bound;
  _malloc(bytes: number): number;
  _free(offset: number): void;
};

/**
 * This module's share of the address space that the kernels' memory leaves. It is small, since only
 * stock operations use it.
 */
const SHARE = 0.25;

function limitedBinary(): Uint8Array<ArrayBuffer> {
  const bytes = decodeBase64(binary);
  const pages = affordablePages(SHARE);
  bytes.set([(pages & 127) | 128, ((pages >> 7) & 127) | 128, pages >> 14], maximumPagesOffset);
  return bytes;
}

function instantiate(): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const instantiateWasm = async (
      imports: WebAssembly.Imports,
      receive: (instance: WebAssembly.Instance) => void,
    ): Promise<void> => {
      try {
        receive(await WebAssembly.instantiate(compile(limitedBinary()), imports));
      } catch (error) {
        reject(error instanceof RangeError ? memoryRefused(error) : error);
      }
    };
    bind({ instantiateWasm }).then(resolve, reject);
  });
}

/** Once its memory is full, tfjs would write tensors at address 0, over its own data. */
function refuseOverflow(module: WasmModule): void {
  // Emscripten replaces the function at its first call.
  module._free(module._malloc(1));
  const allocate = module._malloc;
  module._malloc = (bytes) => {
    const offset = allocate(bytes);
    if (offset !== 0) return offset;
    throw new FusefitError(
      'TOO_LARGE',
      `TensorFlow.js has no room for a tensor of ${Math.ceil(bytes / 2 ** 20)} MiB. Make the problem smaller, or raise any limit on virtual memory (ulimit -v).`,
    );
  };
}

export async function startWasmModule(): Promise<WasmModule> {
  const module = (await instantiate()) as WasmModule;
  module.tfjs = {
    init: module.cwrap('init', null, []),
    initWithThreadsCount: module.cwrap('init_with_threads_count', null, ['number']),
    getThreadsCount: module.cwrap('get_threads_count', 'number', []),
    registerTensor: module.cwrap('register_tensor', null, ['number', 'number', 'number']),
    disposeData: module.cwrap('dispose_data', null, ['number']),
    dispose: module.cwrap('dispose', null, []),
  };
  refuseOverflow(module);
  return module;
}
