// Results go to stdout, and everything else to stderr.
import { inCommandTerms } from '../core/command-terms.js';
import { FusefitError, type FusefitErrorCode } from '../core/errors.js';
import { clearProgress } from './progress.js';

export const EXIT = { failed: 1, badInput: 2 };
const FAILURES: FusefitErrorCode[] = ['BACKEND_UNAVAILABLE', 'BACKEND_FAILED'];
/** Errors that are the disk's fault, and not the user's. */
const DISK_FAILURES = ['ENOSPC', 'EDQUOT', 'EFBIG', 'EIO'];

let results: NodeJS.WritableStream = process.stdout;

export function printTo(stream: NodeJS.WritableStream): void {
  results = stream;
}

/** Bytes are printed as they are. */
export function print(text: string | Buffer): void {
  clearProgress();
  results.write(typeof text !== 'string' || text.endsWith('\n') ? text : `${text}\n`);
}

export function printJson(value: unknown): void {
  const asArray = (_: string, item: unknown): unknown =>
    ArrayBuffer.isView(item) ? Array.from(item as Float64Array) : item;
  try {
    print(JSON.stringify(value, asArray));
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    const message = 'The result is over 500 MB as JSON. Leave out --json, and write it as CSV.';
    throw new FusefitError('TOO_LARGE', message, { cause });
  }
}

export function printAside(text: string): void {
  clearProgress();
  process.stderr.write(`${text}\n`);
}

/** Warnings already printed during a job, which its result will list again. */
const printedEarly = new Set<string>();

const warningLine = (warning: string, subject?: string): string =>
  `warning: ${inCommandTerms(subject === undefined ? warning : `${subject}: ${warning}`)}`;

export function warn(warnings: readonly string[], subject?: string): void {
  for (const warning of warnings) {
    const line = warningLine(warning, subject);
    if (!printedEarly.delete(line)) printAside(line);
  }
}

export function warnEarly(warning: string, subject?: string): void {
  const line = warningLine(warning, subject);
  if (!printedEarly.has(line)) printAside(line);
  printedEarly.add(line);
}

export function raiseExitCode(code: number): void {
  process.exitCode = Math.max(Number(process.exitCode ?? 0), code);
}

/** Passes on a result's warnings, and fails the command if it has not converged. */
export function reportOutcome(
  { converged, warnings }: { converged: boolean; warnings: readonly string[] },
  subject?: string,
): void {
  warn(warnings, subject);
  if (!converged) raiseExitCode(EXIT.failed);
}

function isUsersFault({ code, cause }: FusefitError): boolean {
  const { code: reason = '' } = (cause ?? {}) as NodeJS.ErrnoException;
  return !FAILURES.includes(code) && !DISK_FAILURES.includes(reason);
}

/** Reports an error, and sets the exit code. Only a fault of our own comes with its stack. */
export function fail(error: unknown): void {
  const isKnown = error instanceof FusefitError;
  // A list of problems keeps its lines.
  const text = isKnown
    ? error.message
        .split(/\n(?=- )/)
        .map(inCommandTerms)
        .join('\n')
    : ((error as Error).stack ?? error);
  printAside(`error: ${text}`);
  raiseExitCode(isKnown && isUsersFault(error) ? EXIT.badInput : EXIT.failed);
}

export function usageError(message: string): FusefitError {
  return new FusefitError('INVALID_OPTION', message);
}
