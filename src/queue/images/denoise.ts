// One image of a batch, on a worker.
import {
  denoiseFile,
  type DenoiseFileOptions,
  type DenoiseFileResult,
} from '../../io/image/denoise-file.js';
import { removePartsOf } from '../../io/part-files.js';
import { decode } from '../codec.js';
import { malformed, wellFormed } from '../protocol.js';
import { confine } from './root.js';

export interface FilePair {
  input: string;
  output: string;
}

export interface BatchOptions extends Omit<
  DenoiseFileOptions<number | string>,
  'signal' | 'onProgress'
> {
  mask?: string;
}

export interface TimedResult extends DenoiseFileResult {
  seconds: number;
}

export async function denoiseTask(
  root: string,
  shared: Buffer,
  task: Buffer,
  { signal, isRerun }: { signal: AbortSignal; isRerun: boolean },
): Promise<TimedResult> {
  const start = performance.now();
  const { input, output } = wellFormed(() => ({ ...(decode(task) as FilePair) }));
  const options = wellFormed(() => ({ ...(decode(shared) as { options: BatchOptions }).options }));
  const place = (path: unknown): Promise<string> => {
    if (typeof path !== 'string' || path === '') throw malformed('a path is missing');
    return confine(root, path);
  };
  const mask = options.mask === undefined ? undefined : await place(options.mask);
  const noise =
    typeof options.noise === 'number' || options.noise === undefined
      ? options.noise
      : await place(options.noise);
  const paths = [await place(input), await place(output)] as const;
  if (isRerun) await removePartsOf([paths[1]]);
  const result = await denoiseFile(...paths, { ...options, mask, noise, signal });
  return { ...result, seconds: (performance.now() - start) / 1000 };
}
