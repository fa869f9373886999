// Fits the columns of a table, one by one or with shared breaks, and describes the outcome in the
// table's terms.
import { FusefitError } from '../../core/errors.js';
import {
  denoiseSignal,
  denoiseSignals,
  type SignalOptions,
  type SignalsOptions,
  type SignalsResult,
} from '../../denoise/signal/index.js';
import type { Table } from '../../io/table/table.js';
import { locateError } from '../columns.js';
import { reportOutcome } from '../output.js';
import { commonOptions } from '../solver.js';
import type { SegmentFlags } from './flags.js';
import type { Fitted } from './format.js';
import type { Roles } from './roles.js';

export interface Job {
  table: Table;
  roles: Roles;
  /** The row behind each point, if they were sorted. */
  rows?: number[];
  inputs: Omit<Fitted, 'result'>[];
  options: SignalOptions;
}

export interface Fits {
  signals: Fitted[];
  shared?: SignalsResult;
}

export function methodOptions(flags: SegmentFlags): SignalOptions {
  const { lambda, sparsity, order, minLength, breaks, loss } = flags;
  const isPlain = [lambda, flags.criterion, order, sparsity, flags.edges].every(
    (flag) => flag === undefined,
  );
  const method = flags.method ?? (isPlain || (minLength ?? breaks) !== undefined ? 'steps' : 'tv');
  // SURE, the library's default, minimises the error at the cost of many spurious segments.
  const wantsBic = lambda === undefined && method !== 'smooth' && method !== 'steps';
  const criterion = flags.criterion ?? (wantsBic ? 'bic' : undefined);
  return {
    method,
    lambda,
    criterion,
    minLength,
    breaks,
    loss,
    ...(!flags.shared && { sparsity, order }),
  };
}

function locate(error: unknown, { table, roles, rows }: Job, sample: number): unknown {
  const sources = {
    y: roles.signals[sample],
    weights: roles.weights,
    exposure: roles.exposures?.[sample],
  };
  if (error instanceof FusefitError)
    error.message = error.message.replace(/but y\[\d+\]/, `but "${sources.y}" there`);
  return locateError(error, table, sources, rows);
}

export async function fitEach(job: Job, flags: SegmentFlags): Promise<Fits> {
  const signals: Fitted[] = [];
  for (const [sample, input] of job.inputs.entries()) {
    const { column, y, exposure } = input;
    const options = { ...job.options, exposure, ...commonOptions(flags, column) };
    const result = await denoiseSignal(y, options).catch((error) => {
      throw locate(error, job, sample);
    });
    reportOutcome(result, job.inputs.length > 1 ? column : undefined);
    signals.push({ ...input, result });
  }
  return { signals };
}

export async function fitShared(job: Job, flags: SegmentFlags): Promise<Fits> {
  const { inputs, roles } = job;
  const exposure = roles.exposures && inputs.map((input) => input.exposure);
  const options = { ...job.options, exposure, ...commonOptions(flags, 'shared breaks') };
  const samples = inputs.map(({ y }) => y);
  const shared = await denoiseSignals(samples, options as SignalsOptions).catch((error) => {
    if (!(error instanceof FusefitError)) throw error;
    const [, sample = 0] = /samples\[(\d+)\]/.exec(error.message) ?? [];
    error.message = error.message.replace(/samples\[\d+\]/, 'y');
    throw locate(error, job, Number(sample));
  });
  const warnings = shared.warnings.map((text) =>
    text.replace(/samples\[(\d+)\]/g, (_, sample) => `"${inputs[sample].column}"`),
  );
  reportOutcome({ ...shared, warnings });
  return {
    shared: { ...shared, warnings },
    signals: inputs.map((input, at) => ({ ...input, result: shared.signals[at] })),
  };
}
