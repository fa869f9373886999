import { pixelsLike, PixelStream } from '../../../kernels/host/image/pixels/index.js';
import { withWorkspace } from '../../../kernels/runtime/wasm/workspace.js';
import { colourCount } from './check-image.js';
import type { ImagePlanes } from './planes.js';

/** Square patches from all over an image, side by side, as planes. */
export interface Sample {
  planes: Float32Array[];
  width: number;
  height: number;
  /** The colour values before encoding, interleaved with any alpha. */
  pixels: ArrayLike<number>;
}

/** Where runs of `patch` pixels start along a side, and their length: the whole side if it is short. */
function spread(side: number, patch: number, total: number): { starts: number[]; length: number } {
  if (side <= total) return { starts: [0], length: side };
  const count = Math.floor(total / patch);
  const starts = Array.from({ length: count }, (_, index) =>
    Math.floor(((index + 0.5) * side) / count - patch / 2),
  );
  return { starts, length: patch };
}

/** About `side`² pixels, picked alike from rows and columns so that transposing changes nothing. */
export function sampleImage({ image, encoding }: ImagePlanes, patch: number, side: number): Sample {
  const { data, channels } = image;
  const along = (own: number, other: number): ReturnType<typeof spread> =>
    spread(own, patch, Math.max(side, side ** 2 / other));
  const [rows, columns] = [along(image.height, image.width), along(image.width, image.height)];
  const [height, width] = [rows, columns].map(({ starts, length }) => starts.length * length);

  const pixels = pixelsLike(data, height * width * channels);
  let filled = 0;
  for (const firstRow of rows.starts) {
    for (let row = firstRow; row < firstRow + rows.length; row++) {
      for (const column of columns.starts) {
        const start = (row * image.width + column) * channels;
        for (let index = start; index < start + columns.length * channels; index++)
          pixels[filled++] = data[index];
      }
    }
  }

  const planes = withWorkspace((workspace) => {
    const arrays = Array.from({ length: colourCount(image) }, () =>
      workspace.uninitialised(Float32Array, height * width),
    );
    new PixelStream(pixels, channels, workspace).read(0, encoding, arrays);
    return arrays.map((values) => values.slice());
  });
  return { planes, width, height, pixels };
}
