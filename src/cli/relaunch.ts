// Under a limit on virtual memory, Node needs a flag that it reads only as it starts.
import {
  freeAddressSpace,
  hasGuardPages,
  NO_GUARDS_FLAG,
} from '../../kernels/runtime/wasm/address-space.js';

/**
 * Room for three WebAssembly memories with guard regions (the kernels', tfjs's, and that of Node's
 * own loader), and 6 GiB to work in.
 */
const ROOM_FOR_GUARDS = 36 * 2 ** 30;

const PASSED_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export function needsRelaunch(): boolean {
  return (
    freeAddressSpace() < ROOM_FOR_GUARDS &&
    hasGuardPages() &&
    process.allowedNodeEnvironmentFlags.has(NO_GUARDS_FLAG)
  );
}

/** Runs this command line again with the flag, and ends as that run does. */
export async function relaunch(): Promise<void> {
  const { spawn } = await import('node:child_process');
  const args = [NO_GUARDS_FLAG, ...process.execArgv, ...process.argv.slice(1)];
  const child = spawn(process.execPath, args, { stdio: 'inherit' });
  for (const signal of PASSED_SIGNALS) process.on(signal, () => child.kill(signal));
  child.on('exit', (code, signal) => {
    process.exitCode = code ?? 1;
    if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
  });
}
