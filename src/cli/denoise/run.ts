import { format, parse } from 'node:path';
import { formatNumber, plainText } from '../../core/display.js';
import { FusefitError } from '../../core/errors.js';
import { denoiseImage, type DenoiseImageResult, type Image } from '../../denoise/image/index.js';
import { writeAtomically } from '../../io/files.js';
import { decodeImage } from '../../io/image/read.js';
import { checkImageName, isImageName, writeImage } from '../../io/image/write.js';
import { checkDestinations, isFolder } from '../destinations.js';
import { fail, print, printJson, reportOutcome, usageError } from '../output.js';
import { commonOptions, startBackend } from '../solver.js';
import type { DenoiseFlags } from './flags.js';

interface Job {
  input: string;
  output: string;
}

interface Done extends Job, Omit<DenoiseImageResult, 'image'> {
  width: number;
  height: number;
  channels: number;
  seconds: number;
}

function outputFor(input: string, folder?: string): string {
  const { dir, name, ext } = parse(input);
  const extension = isImageName(input) ? ext : '.png';
  return folder === undefined
    ? format({ dir, name: `${name}-denoised`, ext: extension })
    : format({ dir: folder.replace(/(?<=.)[/\\]$/, ''), name, ext: extension });
}

async function planJobs(
  inputs: string[],
  flags: DenoiseFlags,
): Promise<{ jobs: Job[]; isBatch: boolean }> {
  const { output, report, force, mask } = flags;
  const hasFolder = output !== undefined && (await isFolder(output));
  const isBatch = hasFolder || inputs.length > 1;
  if (output !== undefined && isBatch && !hasFolder && isImageName(output)) {
    throw usageError(`${inputs.length} images cannot all go to ${output}. Give -o a folder.`);
  }
  const jobs = inputs.map((input) => ({
    input,
    output: isBatch || output === undefined ? outputFor(input, output) : output,
  }));
  const outputs = jobs.map((job) => job.output);
  outputs.forEach(checkImageName);
  await checkDestinations(inputs, [report]);
  if (mask !== undefined) await checkDestinations([mask], [...outputs, report]);
  const remedy = 'Choose another, or add --force if that is meant.';
  await checkDestinations(force ? [] : inputs, [...outputs, report], remedy);
  return { jobs, isBatch };
}

async function denoiseFile(
  job: Job,
  flags: DenoiseFlags,
  mask: Image | undefined,
  sections: string[],
): Promise<Done> {
  const start = performance.now();
  const { method, lambda, strength, noise, impulses, sparsity, colorSpace, quality } = flags;
  const source = await decodeImage(job.input);
  const options = { method, lambda, strength, noise, mask, impulses, sparsity, colorSpace };
  const result = await denoiseImage(source.image, {
    ...options,
    ...commonOptions(flags, job.input),
  });
  const { image, ...outcome } = result;
  const written = await writeImage(job.output, image, { quality });
  const seconds = (performance.now() - start) / 1000;
  if (flags.report) {
    const { imageSection } = await import('../../plot/report.js');
    sections.push(await imageSection({ name: job.input, before: source.image, result }));
  }
  const { width, height, channels } = image;
  const warnings = [...source.warnings, ...outcome.warnings, ...written.warnings];
  return { ...job, width, height, channels, ...outcome, warnings, seconds };
}

function describe({ input, output, width, height, noise, lambdas, seconds }: Done): string {
  const strengths = lambdas.map((lambda) => formatNumber(lambda, 3)).join(',');
  const figures = `noise ${formatNumber(noise, 3)}, lambda ${strengths}`;
  return plainText(
    `${input} → ${output}: ${width} × ${height}, ${figures}, ${seconds.toFixed(2)} s`,
  );
}

export async function runDenoise(inputs: string[], flags: DenoiseFlags): Promise<void> {
  const { jobs, isBatch } = await planJobs(inputs, flags);
  const mask = flags.mask === undefined ? undefined : (await decodeImage(flags.mask)).image;
  await startBackend(flags);
  const results: Done[] = [];
  const sections: string[] = [];
  for (const job of jobs) {
    try {
      const done = await denoiseFile(job, flags, mask, sections);
      results.push(done);
      reportOutcome(done, isBatch ? job.input : undefined);
      if (!flags.json) print(describe(done));
    } catch (error) {
      // One bad file does not stop a batch, but a bad option would fail on every file.
      if (!isBatch || !(error instanceof FusefitError) || error.code === 'INVALID_OPTION')
        throw error;
      const { code, message } = error;
      fail(
        message.includes(job.input) ? error : new FusefitError(code, `${job.input}: ${message}`),
      );
    }
  }
  if (flags.json) printJson(isBatch ? results : results[0]);
  if (flags.report && sections.length > 0) {
    const { imageReport } = await import('../../plot/report.js');
    await writeAtomically(flags.report, imageReport(sections));
  }
}
