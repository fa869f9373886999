// Which file goes where.
import { readdir } from 'node:fs/promises';
import { format, join, parse, resolve } from 'node:path';
import { accessError } from '../../io/files.js';
import { checkImageName, isImageName } from '../../io/image/formats.js';
import { checkDestinations, isFolder } from '../destinations.js';
import { usageError } from '../output.js';
import type { DenoiseFlags } from './flags.js';

export interface Job {
  input: string;
  output: string;
}

const SUFFIX = '-denoised';

function outputFor(input: string, folder?: string): string {
  const { dir, name, ext } = parse(input);
  const extension = isImageName(input) ? ext : '.png';
  return folder === undefined
    ? format({ dir, name: name + SUFFIX, ext: extension })
    : format({ dir: folder.replace(/(?<=.)[/\\]$/, ''), name, ext: extension });
}

/** Without hidden files, folders, and the results that an earlier run left beside its inputs. */
async function imagesIn(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch((error) => {
    throw accessError('read', folder, error);
  });
  const paths = names
    .filter((name) => isImageName(name) && !name.startsWith('.'))
    .sort(new Intl.Collator('en', { numeric: true }).compare)
    .map((name) => join(folder, name));
  const results = new Set(paths.map((path) => outputFor(path)));
  const images: string[] = [];
  for (const path of paths) {
    if (!(await isFolder(path)) && !results.has(path)) images.push(path);
  }
  if (images.length > 0) return images;
  throw usageError(`The folder ${folder} has no PNG, JPEG, WebP, AVIF, TIFF or .npy files.`);
}

/** Whether one job's output is another's input, as --force allows. Such jobs must not overlap. */
export function readsOwnResult(jobs: Job[]): boolean {
  const readers = new Map(jobs.map(({ input }, at) => [resolve(input), at]));
  return jobs.some(({ output }, at) => (readers.get(resolve(output)) ?? at) !== at);
}

export async function planJobs(
  named: string[],
  flags: DenoiseFlags,
): Promise<{ jobs: Job[]; isBatch: boolean }> {
  const { output, report, force, mask, queue, root } = flags;
  if (queue === undefined && root !== undefined)
    throw usageError('--root applies only with --queue.');
  if (queue !== undefined && report !== undefined)
    throw usageError(
      '--report needs the pixels, which stay on the workers. Leave it or --queue out.',
    );
  let [inputs, readsFolder] = [[] as string[], false];
  for (const path of named) {
    const found = (await isFolder(path)) ? await imagesIn(path) : undefined;
    inputs = inputs.concat(found ?? [path]);
    readsFolder ||= found !== undefined;
  }
  const hasFolder = output !== undefined && (await isFolder(output));
  const isBatch = hasFolder || readsFolder || inputs.length > 1;
  if (output !== undefined && isBatch && !hasFolder && isImageName(output)) {
    const images = readsFolder ? "A folder's images" : `${inputs.length} images`;
    throw usageError(`${images} cannot all go to ${output}. Give -o a folder.`);
  }
  const jobs = inputs.map((input) => ({
    input,
    output: isBatch || output === undefined ? outputFor(input, output) : output,
  }));
  const outputs = jobs.map((job) => job.output);
  outputs.forEach(checkImageName);
  await checkDestinations(inputs, [report]);
  if (mask !== undefined) await checkDestinations([mask], [...outputs, report]);
  const remedy =
    queue === undefined
      ? 'Choose another, or add --force if that is meant.'
      : 'Choose another: a job on a queue may run twice, so even --force does not allow it.';
  await checkDestinations(force && queue === undefined ? [] : inputs, [...outputs, report], remedy);
  return { jobs, isBatch };
}
