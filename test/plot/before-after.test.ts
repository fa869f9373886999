import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { denoiseImage } from '../../src/index.js';
import { plotBeforeAfter } from '../../src/plot/index.js';

const GAP = 8;

const grey = (data, width) => ({ data, width, height: data.length / width, channels: 1 });

/** The three panels of a picture, as read by another decoder. */
async function panelsOf({ png, width, height }) {
  const side = (width - 2 * GAP) / 3;
  const { channels } = await sharp(png).metadata();
  const read = (left) =>
    sharp(png)
      .extract({ left, top: 0, width: side, height })
      .toColourspace(channels < 3 ? 'b-w' : 'srgb')
      .raw()
      .toBuffer();
  return Promise.all([0, 1, 2].map(async (place) => [...(await read(place * (side + GAP)))]));
}

describe('plotBeforeAfter', () => {
  it('puts an image beside its result and what was removed', async () => {
    const before = grey(Uint8Array.of(0, 0, 200, 200), 4);
    const picture = await plotBeforeAfter(before, await denoiseImage(before, { lambda: 20 }), {
      size: 4,
    });
    expect(await panelsOf(picture)).toEqual([
      [0, 0, 200, 200],
      [10, 10, 190, 190],
      [0, 0, 255, 255],
    ]);
    expect(picture.residualLimit).toBe(10);
  });

  it('keeps the colours and the alpha of an ImageData', async () => {
    const [before, after] = [
      [1, 2, 3, 4],
      [5, 6, 7, 255],
    ];
    const image = (pixel) => ({ data: Uint8ClampedArray.from(pixel), width: 1, height: 1 });
    expect(await panelsOf(await plotBeforeAfter(image(before), image(after), { size: 1 }))).toEqual(
      [before, after, [0, 0, 0, 4]],
    );
  });

  it.each([
    [Uint16Array, 4000],
    [Float32Array, 1e-3],
  ])('stretches other types, before and after alike: %#', async (Type, top) => {
    const [before, after] = [
      [0, 1],
      [0.2, 0.8],
    ].map((row) =>
      grey(
        Type.from(row, (value) => value * top),
        2,
      ),
    );
    expect(await panelsOf(await plotBeforeAfter(before, after, { size: 2 }))).toEqual([
      [0, 255],
      [51, 204],
      [0, 255],
    ]);
  });

  it('averages to shrink, repeats to enlarge, and crops', async () => {
    const image = grey(Uint8Array.of(10, 20, 30, 50, 60, 70), 3);
    const left = async (options) =>
      (await panelsOf(await plotBeforeAfter(image, image, options)))[0];
    expect(await left({ size: 2 })).toEqual([35, 50]);
    const region = { left: 1, top: 1, width: 2, height: 1 };
    expect(await left({ size: 4, region })).toEqual([60, 60, 70, 70, 60, 60, 70, 70]);
  });

  it('takes a scale for the residual, or leaves it out', async () => {
    const [before, after] = [Uint8Array.of(50, 50, 50), Uint8Array.of(40, 50, 55)].map((row) =>
      grey(row, 3),
    );
    const draw = (options) => plotBeforeAfter(before, after, { size: 3, ...options });
    expect((await panelsOf(await draw({ residualLimit: 20 })))[2]).toEqual([192, 128, 96]);
    expect((await draw({ residual: false })).width).toBe(3 + GAP + 3);
    await expect(draw({ residualLimit: -1 })).rejects.toThrow(/residualLimit/);
  });

  it('scales the residual by what changed, and not by a hot pixel', async () => {
    const after = grey(new Uint8Array(10_000), 100);
    const before = grey(after.data.slice().fill(4, 0, 400).fill(250, 0, 1), 100);
    expect((await plotBeforeAfter(before, after, { size: 100 })).residualLimit).toBe(4);
    const same = await plotBeforeAfter(after, after, { size: 1 });
    expect([same.residualLimit, (await panelsOf(same))[2]]).toEqual([0, [128]]);
  });

  it('keeps NaN and nodata out of its averages', async () => {
    const row = (...values) => ({ ...grey(Float32Array.from(values), 6), nodata: -9999 });
    const [before, after] = [row(0, NaN, -9999, 10, NaN, NaN), row(2, NaN, -9999, 8, NaN, NaN)];
    expect(await panelsOf(await plotBeforeAfter(before, after, { size: 3 }))).toEqual([
      [0, 255, 0],
      [51, 204, 0],
      [0, 255, 128],
    ]);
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
