// Results go to stdout, and everything else to stderr.
import { plainText } from '../core/display.js';
import { FusefitError, type FusefitErrorCode } from '../core/errors.js';
import { clearProgress } from './progress.js';

export const EXIT = { failed: 1, badInput: 2 };
const FAILURES: FusefitErrorCode[] = ['BACKEND_UNAVAILABLE', 'BACKEND_FAILED'];
/** Of the disk, whatever the usage and the input. */
const DISK_FAILURES = ['ENOSPC', 'EDQUOT', 'EFBIG', 'EIO'];
const LIBRARY_OPTIONS =
  /"[^"]*"|\b(maxIterations|colorSpace|noise(Model|Hdu)|blockSize|grid(Size|Ratio)|(coefficient|fusion)Weights)\b|(?<=with )(dropMissing|exclude|categorical|response|positive|fuse)(?=\.)/g;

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

const asFlag = (name: string): string => `--${name.replace(/[A-Z]/, '-$&').toLowerCase()}`;

/** The library's messages name its options, which here are flags. What they quote is the user's. */
function inCommandTerms(message: string): string {
  return plainText(message)
    .replace('Set standardize to true', 'Add --standardize')
    .replace('response: { time, event }', '--time and --event')
    .replace(/(raise|lower) strength/, '$1 --strength')
    .replace('give noise or lambda', 'give --noise or --lambda')
    .replace('or give noise.', 'or give --noise.')
    .replace(/as the option "(white|hdu|series)"/, 'with --$1')
    .replace(/give (-?)Infinity as nodata/, 'add --nodata $1inf')
    .replace(/set stack to (planes|volume)/, 'add --stack $1')
    .replace(LIBRARY_OPTIONS, (text) => (text.startsWith('"') ? text : asFlag(text)));
}

export function warn(warnings: readonly string[], subject?: string): void {
  const prefix = subject === undefined ? '' : `${subject}: `;
  for (const warning of warnings) printAside(`warning: ${inCommandTerms(prefix + warning)}`);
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
