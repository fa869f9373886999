import { BACKEND_CHOICES, type BackendChoice, type BackendInfo } from '../../backends/index.js';
import { formatTable } from '../../core/display.js';
import { FusefitError } from '../../core/errors.js';
import { useBackend } from '../../core/use-backend.js';
import { EXIT, print, printJson } from '../output.js';
import { LONGEST_MILLISECONDS, timeActiveBackend, type Timing } from './bench.js';
import { type Check, checkActiveBackend } from './check.js';
import type { BackendsFlags } from './flags.js';

type Status =
  | (BackendInfo & { usable: true; checks?: Check[]; timings?: Timing[] })
  | { name: string; usable: false; reason: string };

async function examine(
  name: BackendChoice,
  { threads, card, check, bench }: BackendsFlags,
): Promise<Status> {
  try {
    const info = await useBackend(name, { threads, card: name === 'cuda' ? card : undefined });
    const checks = check ? await checkActiveBackend() : undefined;
    return {
      ...info,
      usable: true,
      checks,
      timings: bench ? await timeActiveBackend() : undefined,
    };
  } catch (error) {
    if (!(error instanceof FusefitError && error.code === 'BACKEND_UNAVAILABLE')) throw error;
    return { name, usable: false, reason: error.message };
  }
}

function withFailures(table: string, rows: { failure?: string }[]): string {
  const failures = new Set(rows.flatMap(({ failure }) => failure ?? []));
  return [table, ...failures].join('\n').replace(/^/gm, '  ');
}

function formatChecks(checks: Check[]): string {
  const table = formatTable(checks, {
    problem: ({ problem }) => problem,
    error: ({ error }) => error?.toExponential(1) ?? '',
    limit: ({ limit }) => limit.toExponential(0),
    'first ms': ({ firstMilliseconds }) => Math.round(firstMilliseconds ?? NaN),
    'again ms': ({ milliseconds }) => Math.round(milliseconds ?? NaN),
    result: ({ passed }) => (passed ? 'passed' : 'FAILED'),
  });
  return withFailures(table, checks);
}

function formatTimings(timings: Timing[]): string {
  const table = formatTable(
    timings,
    {
      problem: ({ problem }) => problem,
      size: ({ size }) => size.join(' × '),
      ms: ({ milliseconds, failure }) =>
        milliseconds?.toFixed(0) ?? (failure ? 'FAILED' : `over ${LONGEST_MILLISECONDS}`),
      'least error': ({ error }) => error?.toPrecision(4) ?? '',
    },
    timings.length,
  );
  return withFailures(table, timings);
}

function formatStatus(status: Status, automatic: string): string {
  const name = status.name.padEnd(12);
  if (!status.usable) return `${name}unavailable: ${status.reason.replace(/^.*?: /, '')}`;
  const place = status.isGpu ? 'a GPU' : 'the CPU';
  const mark = status.name === automatic ? ' (auto takes this one)' : '';
  const line = `${name}usable, on ${place}: ${status.device}${mark}`;
  const { checks, timings } = status;
  const tables = [checks && formatChecks(checks), timings && formatTimings(timings)].filter(
    Boolean,
  );
  return tables.length > 0 ? `${line}\n${tables.join('\n\n')}\n` : line;
}

export async function runBackends(flags: BackendsFlags): Promise<void> {
  const isNamed = flags.backend !== 'auto';
  const names = isNamed ? [flags.backend] : BACKEND_CHOICES.filter((name) => name !== 'auto');
  const { name: automatic } = await useBackend('auto', { threads: flags.threads });

  const backends: Status[] = [];
  for (const name of names) {
    const status = await examine(name, flags);
    backends.push(status);
    if (!flags.json) print(formatStatus(status, automatic));
  }
  if (flags.json) printJson({ auto: automatic, backends });

  const hasFailed = (status: Status): boolean =>
    status.usable
      ? Boolean(
          status.checks?.some(({ passed }) => !passed) ||
          status.timings?.some(({ failure }) => failure),
        )
      : isNamed;
  if (backends.some(hasFailed)) process.exitCode = EXIT.failed;
}
