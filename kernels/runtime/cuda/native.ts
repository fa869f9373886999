// Node's modules and koffi, which are loaded only when CUDA is asked for, and which bundlers leave alone.
import type { LibraryHandle } from 'koffi';
import type { NodeModules } from '../disk-cache.js';
import { importAtRuntime } from '../platform.js';

export interface Native extends NodeModules {
  koffi: typeof import('koffi');
}

export async function loadNative(): Promise<Native> {
  const [koffi, crypto, fs, os, path] = await Promise.all(
    ['koffi', 'node:crypto', 'node:fs', 'node:os', 'node:path'].map(
      async (name) => (await importAtRuntime<{ default: unknown }>(name)).default,
    ),
  );
  return { koffi, crypto, fs, os, path } as Native;
}

/** C functions by name. Each returns a status, which is 0 for success. */
export type Functions<Signatures> = Record<keyof Signatures, (...values: unknown[]) => number>;

/** `signatures` holds each function's parameters, as C declares them. */
export function bind<Signatures extends Record<string, string>>(
  library: LibraryHandle,
  signatures: Signatures,
): Functions<Signatures> {
  const entries = Object.entries(signatures).map(([name, parameters]) => [
    name,
    library.func(`int ${name}(${parameters})`),
  ]);
  return Object.fromEntries(entries) as Functions<Signatures>;
}

/** Calls a C function with an output pointer, and returns the value that it stored there. */
export function stored<Value>(call: (place: unknown[]) => void): Value {
  const place = [null];
  call(place);
  return place[0] as Value;
}

export function textOf(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes).split('\0')[0];
}

/** Something that CUDA needs is missing. The message ends with the remedy. */
export class CudaUnavailable extends Error {
  constructor(
    message: string,
    /** Whether the driver, a card or NVRTC is absent. Another route to CUDA might not need it. */
    readonly isMissing: boolean,
    cause?: unknown,
  ) {
    super(message, { cause });
  }
}
