import { FusefitError } from '../../kernels/runtime/error.js';

export function unavailable(backend: string, reason: string, cause?: unknown): FusefitError {
  const message = `The ${backend} backend is unavailable: ${reason}`;
  return new FusefitError('BACKEND_UNAVAILABLE', message, { cause });
}

/** The first line of what was thrown, to quote in a message. */
export function firstLine(thrown: unknown): string {
  return String((thrown as Error | undefined)?.message ?? thrown)
    .trim()
    .split('\n')[0]
    .replace(/[.\s]+$/, '');
}

/** Whether importing a package failed because it is not installed, not because it is broken. */
export function isNotInstalled(thrown: unknown, name: string): boolean {
  return firstLine(thrown).includes(`Cannot find package '${name}'`);
}
