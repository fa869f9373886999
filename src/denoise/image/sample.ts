import { pixelsLike, PixelStream } from '../../../kernels/host/image/pixels/index.js';
import type { WasmFloat32 } from '../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import type { NumericArray } from '../../core/vector.js';
import { colourCount } from './check-image.js';
import type { ImagePlanes } from './planes.js';

/** Patches from all over an image, side by side. */
export interface Sample {
  planes: WasmFloat32[];
  width: number;
  height: number;
  /** The colour values before encoding, interleaved with any alpha. */
  pixels: NumericArray;
  /** 0 for each pixel that is left out, if any are. */
  kept?: NumericArray;
}

/** Where the patches start along one side of the image, and their length. */
export interface Runs {
  starts: number[];
  length: number;
}

/** Wide enough that a patch's cuts hardly change what total variation makes of it. */
const PATCH = 48;
/** A larger sample moves the chosen lambda by a few per cent. */
const SIDE = 384;

function gather(
  values: NumericArray,
  { width, height }: ImagePlanes['image'],
  rows: Runs,
  columns: Runs,
): NumericArray {
  const channels = values.length / (width * height);
  const run = columns.length * channels;
  const gathered = pixelsLike(
    values,
    rows.starts.length * rows.length * columns.starts.length * run,
  );
  let filled = 0;
  for (const firstRow of rows.starts) {
    for (let row = firstRow; row < firstRow + rows.length; row++) {
      for (const column of columns.starts) {
        const start = (row * width + column) * channels;
        for (let index = start; index < start + run; index++) gathered[filled++] = values[index];
      }
    }
  }
  return gathered;
}

export function gatherSample(
  { image, encoding, kept }: ImagePlanes,
  rows: Runs,
  columns: Runs,
  workspace: Workspace,
): Sample {
  const [height, width] = [rows, columns].map(({ starts, length }) => starts.length * length);
  const pixels = gather(image.data, image, rows, columns);
  const planes = Array.from({ length: colourCount(image) }, () =>
    workspace.uninitialised(Float32Array, height * width),
  );
  new PixelStream(pixels, image.channels, workspace).read(0, encoding, planes);
  return { planes, width, height, pixels, kept: kept && gather(kept, image, rows, columns) };
}

/** Patches that add up to `total` along a side, or the whole side if it is short. */
function spread(first: number, side: number, total: number): Runs {
  if (side <= total) return { starts: [first], length: side };
  const count = Math.floor(total / PATCH);
  const starts = Array.from(
    { length: count },
    (_, index) => first + Math.floor(((index + 0.5) * side) / count - PATCH / 2),
  );
  return { starts, length: PATCH };
}

/** About SIDE² pixels, picked alike from rows and columns so that transposing changes nothing. */
export function sampleImage(image: ImagePlanes, workspace: Workspace): Sample {
  const { top, left, height, width } = image.bounds;
  const rows = spread(top, height, Math.max(SIDE, SIDE ** 2 / width));
  return gatherSample(
    image,
    rows,
    spread(left, width, Math.max(SIDE, SIDE ** 2 / height)),
    workspace,
  );
}
