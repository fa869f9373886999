import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { denoiseImage } from '../../src/index.js';
import { plotBeforeAfter } from '../../src/plot/index.js';

const GAP = 8;

const grey = (data, width) => ({ data, width, height: data.length / width, channels: 1 });

/** The two halves of a picture, as read by another decoder. */
async function halvesOf({ png, width, height }) {
  const half = (width - GAP) / 2;
  const { channels } = await sharp(png).metadata();
  const read = (left) =>
    sharp(png)
      .extract({ left, top: 0, width: half, height })
      .toColourspace(channels < 3 ? 'b-w' : 'srgb')
      .raw()
      .toBuffer();
  return [[...(await read(0))], [...(await read(half + GAP))]];
}

describe('plotBeforeAfter', () => {
  it('puts an image beside its result', async () => {
    const before = grey(Uint8Array.of(0, 0, 200, 200), 4);
    const picture = await plotBeforeAfter(before, await denoiseImage(before, { lambda: 20 }), {
      size: 4,
    });
    expect(await halvesOf(picture)).toEqual([
      [0, 0, 200, 200],
      [10, 10, 190, 190],
    ]);
  });

  it('keeps the colours and the alpha of an ImageData', async () => {
    const [before, after] = [
      [1, 2, 3, 4],
      [5, 6, 7, 255],
    ];
    const image = (pixel) => ({ data: Uint8ClampedArray.from(pixel), width: 1, height: 1 });
    expect(await halvesOf(await plotBeforeAfter(image(before), image(after), { size: 1 }))).toEqual(
      [before, after],
    );
  });

  it.each([
    [Uint16Array, 4000],
    [Float32Array, 1e-3],
  ])('stretches other types, both halves alike: %#', async (Type, top) => {
    const [before, after] = [
      [0, 1],
      [0.2, 0.8],
    ].map((row) =>
      grey(
        Type.from(row, (value) => value * top),
        2,
      ),
    );
    expect(await halvesOf(await plotBeforeAfter(before, after, { size: 2 }))).toEqual([
      [0, 255],
      [51, 204],
    ]);
  });

  it('averages to shrink, repeats to enlarge, and crops', async () => {
    const image = grey(Uint8Array.of(10, 20, 30, 50, 60, 70), 3);
    const left = async (options) =>
      (await halvesOf(await plotBeforeAfter(image, image, options)))[0];
    expect(await left({ size: 2 })).toEqual([35, 50]);
    const region = { left: 1, top: 1, width: 2, height: 1 };
    expect(await left({ size: 4, region })).toEqual([60, 60, 70, 70, 60, 60, 70, 70]);
  });

  it('refuses images that do not match, and a region outside them', async () => {
    const image = grey(new Uint8Array(6), 3);
    await expect(plotBeforeAfter(image, grey(image.data, 2))).rejects.toThrow(
      /before is 3 × 2 × 1/,
    );
    const region = { left: 2, top: 0, width: 2, height: 1 };
    await expect(plotBeforeAfter(image, image, { region })).rejects.toThrow(
      /region.width .* at most 1/,
    );
    await expect(plotBeforeAfter(image, image, { region: { left: 0 } })).rejects.toThrow(
      /region.top/,
    );
  });
});
