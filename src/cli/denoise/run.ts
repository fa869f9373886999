import { formatCount, formatNumber, plainText } from '../../core/display.js';
import { FusefitError } from '../../core/errors.js';
import type { Progress } from '../../core/options.js';
import { describeSize } from '../../denoise/image/check-image.js';
import { DENOISING, type Treatment } from '../../denoise/image/treatment.js';
import { writeAtomically } from '../../io/files.js';
import { type DenoiseFileResult, treatFile, type Turns } from '../../io/image/denoise-file.js';
import type { Comparison } from '../../plot/change.js';
import type { DenoisedImage, ImageReport } from '../../plot/image-report/index.js';
import type { TimedResult } from '../../queue/images/denoise.js';
import { fail, print, printJson, reportOutcome, warnEarly } from '../output.js';
import { commonOptions, startBackend, withSubmitter } from '../solver.js';
import { type DenoiseFlags, fileOptions } from './flags.js';
import { type Job, planJobs, readsOwnResult } from './jobs.js';
import { overlap } from './overlap.js';
import type { Listener } from './queued.js';

async function runJob(
  treatment: Treatment,
  { input, output }: Job,
  flags: DenoiseFlags,
  { turns, signal, isBatch }: { turns: Turns; signal: AbortSignal; isBatch: boolean },
  show?: (image: DenoisedImage) => Promise<void>,
): Promise<DenoiseFileResult> {
  let seen: Comparison | undefined;
  const common = commonOptions(flags, input);
  const onProgress = (progress: Progress): void => {
    if (progress.warning) warnEarly(progress.warning, isBatch ? input : undefined);
    common.onProgress?.(progress);
  };
  const result = await treatFile(
    treatment,
    input,
    output,
    { ...fileOptions(flags, treatment), ...common, onProgress, signal },
    { turns, witness: show && ((before, after, mask) => (seen = { before, after, mask })) },
  );
  if (seen)
    await show?.({ ...seen, name: input, method: flags.method ?? treatment.usualMethod, result });
  return result;
}

/** The most lambdas that are printed. An image may have one for each of many bands. */
const LISTED_LAMBDAS = 8;

function describe(done: TimedResult): string {
  const { input, output, stack, noise, lambdas, seconds } = done;
  const listed = lambdas.slice(0, LISTED_LAMBDAS).map((lambda) => formatNumber(lambda, 3));
  const strengths = listed.join(',') + (lambdas.length > listed.length ? ',…' : '');
  const manner = stack === undefined ? '' : stack === 'volume' ? ' as a volume' : ' plane by plane';
  const figures =
    done.filled !== undefined
      ? `${formatCount(done.filled, 'pixel')} filled`
      : `${done.noiseModel ? `${done.noiseModel} ` : ''}noise ${formatNumber(noise, 3)}, lambda ${strengths}`;
  return plainText(
    `${input} → ${output}: ${describeSize(done)}${manner}, ${figures}, ${seconds.toFixed(2)} s`,
  );
}

/** One bad file does not stop a batch, but a bad option would fail on every file. */
function reportFailure(error: unknown, { input }: Job, isBatch: boolean): void {
  if (!(error instanceof FusefitError)) throw error;
  const { code, message } = error;
  if (!isBatch || code === 'INVALID_OPTION') throw error;
  fail(message.includes(input) ? error : new FusefitError(code, `${input}: ${message}`));
}

async function startReport(
  { verb }: Treatment,
  count: number,
): Promise<Pick<ImageReport, 'add' | 'html' | 'hasImages'>> {
  if (verb === 'fill')
    return new (await import('../../plot/image-report/filled.js')).FillReport(count);
  return new (await import('../../plot/image-report/index.js')).ImageReport(count, verb);
}

export async function runImages(
  inputs: string[],
  flags: DenoiseFlags,
  treatment: Treatment = DENOISING,
): Promise<void> {
  const { jobs, isBatch } = await planJobs(inputs, flags, treatment.suffix);
  const results: TimedResult[] = [];
  const report = flags.report ? await startReport(treatment, jobs.length) : undefined;
  const listener: Listener = {
    onResult(done, at) {
      results[at] = done;
      reportOutcome(done, isBatch ? jobs[at].input : undefined);
      if (!flags.json) print(describe(done));
    },
    onFailure: (error, at) => reportFailure(error, jobs[at], isBatch),
  };
  await withSubmitter(flags, async (submitter) => {
    if (submitter) return (await import('./queued.js')).runQueued(submitter, jobs, flags, listener);
    await startBackend(flags);
    await overlap(
      jobs.length,
      (at, turns, signal) =>
        runJob(
          treatment,
          jobs[at],
          flags,
          { turns, signal, isBatch },
          report?.add.bind(report, at),
        ),
      {
        onResult: (result, at, seconds) => listener.onResult({ ...result, seconds }, at),
        onFailure: listener.onFailure,
      },
      readsOwnResult(jobs) ? 1 : undefined,
    );
  });
  if (flags.json) printJson(isBatch ? results.filter(Boolean) : results[0]);
  if (flags.report && report?.hasImages) await writeAtomically(flags.report, report.html());
}
