// Patches from all over a large image, side by side, on which its noise and strength are found.
import type { NumericArray } from '../../../core/vector.js';
import type { Checkpoints } from '../../../solvers/image/checkpoints.js';
import { spread } from '../sample.js';
import type { Image } from '../types.js';
import { pixelsLike } from '../pixel-arrays.js';
import { copyWindow, type RowSource } from './plan.js';

/** These sizes keep the cells and patches that are later picked from the mosaic off its seams. */
export const PATCH = 96;
const SIDE = 24 * PATCH;
/** A mosaic of many bands is smaller. */
const MOSAIC_BYTES = 2 ** 27;

export async function gatherMosaic(
  source: RowSource,
  run: Checkpoints,
): Promise<{ image: Image; mask?: Uint8Array; noiseMap?: Float64Array }> {
  const { header, sampleBytes } = source;
  const side = Math.max(
    Math.min(SIDE, Math.sqrt(MOSAIC_BYTES / sampleBytes / header.channels)),
    PATCH,
  );
  const [rows, columns] = [header.height, header.width].map((length) =>
    spread(0, length, side, PATCH),
  );
  const [height, width] = [rows, columns].map(({ starts, length }) => starts.length * length);

  const gather = async <Values extends NumericArray>(
    read: (first: number, count: number) => Promise<Values>,
    channels: number,
  ): Promise<Values> => {
    let mosaic: NumericArray | undefined;
    for (let row = 0; row < height; row += PATCH) {
      await run.checkpoint({ stage: 'sampling', fraction: row / height });
      const count = Math.min(PATCH, height - row);
      const values = await read(
        rows.starts[Math.floor(row / rows.length)] + (row % rows.length),
        count,
      );
      mosaic ??= pixelsLike(values, height * width * channels);
      for (const [index, start] of columns.starts.entries()) {
        copyWindow(
          { values, width: header.width * channels, column: start * channels },
          {
            values: mosaic,
            width: width * channels,
            row,
            column: index * columns.length * channels,
          },
          count,
          columns.length * channels,
        );
      }
    }
    return mosaic as Values;
  };
  return {
    image: { ...header, width, height, data: await gather(source.readRows, header.channels) },
    mask: source.readMask && (await gather(source.readMask, 1)),
    noiseMap: source.readNoise && (await gather(source.readNoise, 1)),
  };
}
