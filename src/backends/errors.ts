import { firstLine, FusefitError } from '../../kernels/runtime/error.js';

export { firstLine };

export function unavailable(backend: string, reason: string, cause?: unknown): FusefitError {
  const message = `The ${backend} backend is unavailable: ${reason}`;
  return new FusefitError('BACKEND_UNAVAILABLE', message, { cause });
}

/** Whether importing a package failed because it is not installed, not because it is broken. */
export function isNotInstalled(thrown: unknown, name: string): boolean {
  return firstLine(thrown).includes(`Cannot find package '${name}'`);
}
