/** What went wrong, for programs to branch on. The message is for people. */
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
  override readonly name = 'FusefitError';

  constructor(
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
