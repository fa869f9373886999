/**
 * What went wrong, for programs to branch on. The message is for people.
 *
 * - `INVALID_INPUT`: data of the wrong shape, or a value such as NaN.
 * - `INVALID_OPTION`: an option that is out of range, or does not fit the others.
 * - `UNKNOWN_OPTION`: a name that the function does not have. The message suggests the nearest.
 * - `TOO_LARGE`: a problem or a file is past a limit.
 * - `INVALID_FILE`: a file is damaged, ambiguous or of the wrong kind.
 * - `FILE_ACCESS`: a file is missing, or cannot be read or written.
 * - `UNSUPPORTED_VERSION`: a model was saved by a newer release, or a worker is of another release.
 * - `BACKEND_UNAVAILABLE`: a backend that was asked for by name cannot start, there is no
 * WebAssembly, or a queue is unreachable, unsuitable or lacks its packages.
 * - `BACKEND_FAILED`: a lost device, a shader error, a failed allocation, a lost Redis, or a job
 * that keeps failing.
 */
export type FusefitErrorCode =
  | 'INVALID_INPUT'
  | 'INVALID_OPTION'
  | 'UNKNOWN_OPTION'
  | 'TOO_LARGE'
  | 'INVALID_FILE'
  | 'FILE_ACCESS'
  | 'UNSUPPORTED_VERSION'
  | 'BACKEND_UNAVAILABLE'
  | 'BACKEND_FAILED';

/** Thrown for bad input and failed devices. The message names the cause and the remedy. */
export class FusefitError extends Error {
  /** Always `FusefitError`. */
  override readonly name = 'FusefitError';

  constructor(
    /** The kind of failure. */
    readonly code: FusefitErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** The first line of what was thrown, to quote in a message. */
export function firstLine(thrown: unknown): string {
  return String((thrown as Error | undefined)?.message ?? thrown)
    .trim()
    .split('\n')[0]
    .replace(/[.\s]+$/, '');
}
