// Clusters limit a job's virtual memory (ulimit -v), and a WebAssembly memory takes all that it may
// ever grow to at once. So under a limit, each memory asks only for a share of what is left.
import { FusefitError } from '../error.js';
import { isNode } from '../platform.js';

export const PAGE_BYTES = 65536;
/** 4 GiB, which is all that wasm32 addresses. */
export const MAXIMUM_PAGES = 65536;

/** Without it, V8 surrounds every memory with guard pages: 10 GiB in all, however small it is. */
export const NO_GUARDS_FLAG = '--disable-wasm-trap-handler';

/** The bytes of address space that this process may still reserve, or Infinity. */
export function freeAddressSpace(): number {
  if (!isNode || process.platform !== 'linux') return Infinity;
  try {
    const { readFileSync } = process.getBuiltinModule('node:fs');
    const limit = readFileSync('/proc/self/limits', 'utf8').match(/^Max address space +(\d+)/m);
    const used = limit && readFileSync('/proc/self/status', 'utf8').match(/^VmSize:\s*(\d+) kB/m);
    return used ? Number(limit[1]) - 1024 * Number(used[1]) : Infinity;
  } catch {
    // There is no /proc, or this is a Node before 20.16.
    return Infinity;
  }
}

/** The pages that a memory may grow to, if it is to take only `share` of the free address space. */
export function affordablePages(share: number): number {
  return Math.min(MAXIMUM_PAGES, Math.ceil((share * freeAddressSpace()) / PAGE_BYTES));
}

export function hasGuardPages(): boolean {
  const flags = [...process.execArgv, ...(process.env.NODE_OPTIONS ?? '').split(' ')];
  return !flags.includes(NO_GUARDS_FLAG);
}

export function memoryRefused(cause: unknown): FusefitError {
  const remedy = !isNode
    ? 'Close other tabs, and load the page again.'
    : hasGuardPages()
      ? `Under a limit on virtual memory (ulimit -v), start Node 20.16 or later with ${NO_GUARDS_FLAG}, or put that flag in NODE_OPTIONS.`
      : 'Raise the limit on virtual memory (ulimit -v).';
  const message = `WebAssembly memory could not be reserved. ${remedy}`;
  return new FusefitError('BACKEND_UNAVAILABLE', message, { cause });
}
