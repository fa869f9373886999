// Replaces impulses in each colour of an image. Their groups grow pixel by pixel, which is sequential work.
import type { NumericArray } from '../../../runtime/numeric-array.js';
import { call, parallel, threadCount } from '../../../runtime/wasm/runtime.js';
import { type ArrayType, withWorkspace } from '../../../runtime/wasm/workspace.js';

export interface Interleaved {
  data: NumericArray;
  width: number;
  height: number;
  channels: number;
}

const ELEMENT_TYPES: (ArrayType<NumericArray> & { name: string })[] = [
  Uint8Array,
  Uint8ClampedArray,
  Uint16Array,
  Float32Array,
  Float64Array,
  Int16Array,
  Int8Array,
  Int32Array,
  Uint32Array,
];

/** A connected group of outlying values larger than this is part of the picture. */
const LARGEST_GROUP = 3;
/**
 * Dense impulses touch by chance, so the largest group grows by this times the density of isolated
 * ones. That covers all but 0.1% of chance groups.
 */
const GROUP_BY_DENSITY = 400;
/** The cap on that size, reached when a tenth of the pixels are impulses. */
const LARGEST_EVER = LARGEST_GROUP + GROUP_BY_DENSITY / 10;
/** Room for the members of that group and one more. */
const SCRATCH_BYTES = 256;
const TASK_PIXELS = 2 ** 16;

/**
 * Replaces, in place, first small groups at either end of `range`, and then any values far outside
 * their neighbours. `differences` has the median difference between neighbours for each channel to
 * treat.
 */
export function replaceOddValues(
  { data, width, height, channels }: Interleaved,
  [least, greatest]: number[],
  differences: number[],
  kept?: Uint8Array,
): void {
  // By name, since an array may come from another realm.
  const kind = ELEMENT_TYPES.findIndex(({ name }) => name === data[Symbol.toStringTag]);
  const [pixels, bytes] = [width * height, data.BYTES_PER_ELEMENT];
  const rows = Math.ceil(TASK_PIXELS / width);
  const tasks = Math.ceil(height / rows);
  withWorkspace((workspace) => {
    const samples = workspace.uninitialised(ELEMENT_TYPES[kind], data.length);
    samples.set(data);
    const mask = kept && workspace.uninitialised(Uint8Array, pixels);
    if (kept) mask?.set(kept);
    const marks = workspace.uninitialised(Uint8Array, pixels);
    const scratch = workspace.uninitialised(Uint8Array, threadCount() * SCRATCH_BYTES);

    differences.forEach((difference, channel) => {
      const layout = [samples.byteOffset + channel * bytes, channels * bytes, kind];
      const settings = workspace.float64([
        ...layout,
        mask?.byteOffset ?? 0,
        width,
        height,
        difference,
      ]);
      const inBands = (name: 'markOutliers' | 'replaceMarked', largest: number): void =>
        parallel(name, tasks, settings, marks, rows, largest, scratch, SCRATCH_BYTES);

      const singles = call(
        'markSaturatedGroups',
        settings,
        marks,
        least,
        greatest,
        LARGEST_EVER,
        scratch,
      );
      const byDensity = LARGEST_GROUP + (GROUP_BY_DENSITY * singles) / (2 * pixels);
      inBands(
        'replaceMarked',
        Math.max(Math.floor(Math.min(byDensity, LARGEST_EVER, pixels / 4)), 1),
      );
      inBands('markOutliers', LARGEST_GROUP);
      inBands('replaceMarked', 1);
    });
    data.set(samples);
  });
}
