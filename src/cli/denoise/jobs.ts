// Which file goes where.
import { basename, format, parse, resolve } from 'node:path';
import { dicomFilesAmong, isDicomFile, pathsIn } from '../../io/image/dicom/find.js';
import { endingOf, stemOf } from '../../io/image/endings.js';
import { checkImageName, isImageName } from '../../io/image/formats.js';
import { checkDestinations, isFolder } from '../destinations.js';
import { usageError } from '../output.js';
import type { DenoiseFlags } from './flags.js';

export interface Job {
  input: string;
  output: string;
}

/** In the input's format if that can be written, and NIfTI for DICOM. */
async function outputFor(input: string, suffix: string, folder?: string): Promise<string> {
  const isSeries = await isFolder(input);
  const path = isSeries && /^\.*$/.test(basename(input)) ? resolve(input) : input;
  // The last number of a DICOM UID is not an extension: it may be all that tells two files apart.
  const isWhole = isSeries || /^\.\d+$/.test(endingOf(path));
  const name = isWhole ? basename(path) : stemOf(basename(path));
  const ownEnding = isImageName(path) ? endingOf(path) : '.png';
  const ending = isSeries || (await isDicomFile(path)) ? '.nii.gz' : ownEnding;
  const dir = folder?.replace(/(?<=.)[/\\]$/, '') ?? parse(path).dir;
  return format({ dir, name: folder === undefined ? `${name}-${suffix}` : name, ext: ending });
}

/**
 * A folder's images, without hidden files, subfolders, and an earlier run's results. Its DICOM
 * files are listed as the folder itself, which is the only entry if `output` names one file.
 */
async function imagesIn(folder: string, suffix: string, output = ''): Promise<string[]> {
  const all = await pathsIn(folder);
  const images = (await dicomFilesAmong(all)).length > 0 ? [folder] : [];
  if (images.length > 0 && isImageName(output)) return images;
  const paths = all.filter(isImageName);
  const results = new Set(paths.map((path) => `${stemOf(path)}-${suffix}${endingOf(path)}`));
  for (const path of paths) {
    if (!(await isFolder(path)) && !results.has(path)) images.push(path);
  }
  if (images.length > 0) return images;
  throw usageError(
    `The folder ${folder} has no PNG, JPEG, WebP, AVIF, TIFF, FITS, NIfTI, DICOM or .npy files.`,
  );
}

/** Whether one job's output is another's input, as --force allows. Such jobs must not overlap. */
export function readsOwnResult(jobs: Job[]): boolean {
  const readers = new Map(jobs.map(({ input }, at) => [resolve(input), at]));
  return jobs.some(({ output }, at) => (readers.get(resolve(output)) ?? at) !== at);
}

/** Results are named NAME-`suffix`. */
export async function planJobs(
  named: string[],
  flags: DenoiseFlags,
  suffix = 'denoised',
): Promise<{ jobs: Job[]; isBatch: boolean }> {
  const { output, report, force, mask, noise, psf, queue, root } = flags;
  if (queue === undefined && root !== undefined)
    throw usageError('--root applies only with --queue.');
  if (queue !== undefined && report !== undefined)
    throw usageError(
      '--report needs the pixels, which stay on the workers. Leave it or --queue out.',
    );
  let [inputs, readsFolder] = [[] as string[], false];
  for (const path of named) {
    const found = (await isFolder(path)) ? await imagesIn(path, suffix, output) : undefined;
    inputs = inputs.concat(found ?? [path]);
    readsFolder ||= found?.some((input) => input !== path) ?? false;
  }
  const hasFolder = output !== undefined && (await isFolder(output));
  const isBatch = hasFolder || readsFolder || inputs.length > 1;
  if (output !== undefined && isBatch && !hasFolder && isImageName(output)) {
    const images = readsFolder ? "A folder's images" : `${inputs.length} images`;
    throw usageError(`${images} cannot all go to ${output}. Give -o a folder.`);
  }
  const jobs: Job[] = [];
  for (const input of inputs) {
    const isNamed = !isBatch && output !== undefined;
    jobs.push({ input, output: isNamed ? output : await outputFor(input, suffix, output) });
  }
  const outputs = jobs.map((job) => job.output);
  outputs.forEach(checkImageName);
  await checkDestinations(inputs, [report]);
  const companions = [mask, noise, psf].filter((path) => typeof path === 'string');
  await checkDestinations(companions, [...outputs, report]);
  const remedy =
    queue === undefined
      ? 'Choose another, or add --force if that is meant.'
      : 'Choose another: a job on a queue may run twice, so even --force does not allow it.';
  await checkDestinations(force && queue === undefined ? [] : inputs, [...outputs, report], remedy);
  return { jobs, isBatch };
}
