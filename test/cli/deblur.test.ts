import { readFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { blur, drawn, gaussian } from '../../bench/images/blur.js';
import { addNoise, drawLandscape, psnr } from '../../examples/support/landscape.js';
import { deblurFile, readImage, writeImage } from '../../src/node.js';
import { temporaryFolder } from '../support/folder.js';
import { noisyBlocks } from '../support/image-reference.js';
import { expectRefusal, fusefit, jsonOf } from './command.js';

const file = temporaryFolder();
const [input, psfFile] = [file('wide.tif'), file('psf.npy')];
const psf = gaussian([0, 1, 1]);
const data = noisyBlocks(26, 400, { noise: 0 }).map((value) => 128 + 200 * value);
const { blurred, sharp } = blur({ data, width: 400, height: 26, channels: 1 }, psf);

beforeAll(async () => {
  await writeImage(input, addNoise(blurred, 2));
  await writeImage(psfFile, psf);
});

test('deblurs by a shape, and block by block with no seam', async () => {
  const { output } = await jsonOf(fusefit`deblur ${input} --psf gaussian:1 --noise 2 --json`);
  expect(output).toBe(file('wide-deblurred.tif'));
  const whole = await readImage(output);
  expect(psnr(whole, sharp)).toBeGreaterThan(psnr(blurred, sharp) + 5);
  const options = { psf: { kind: 'gaussian', sigma: 1 }, noise: 2, tiled: true, blockSize: 256 };
  expect(await deblurFile(input, file('tiled.tif'), options)).toMatchObject({ tiled: true });
  expect(psnr(await readImage(file('tiled.tif')), whole)).toBeGreaterThan(50);
});

test("allows for a JPEG's errors, which are not at the finest scale", async () => {
  const scene = blur(drawLandscape(110, 106), psf);
  const [jpeg, output] = [file('soft.jpg'), file('sharp.png')];
  const bytes = { ...scene.blurred, data: Uint8ClampedArray.from(scene.blurred.data) };
  await writeImage(jpeg, bytes, { quality: 80 });
  const score = async (noise) => {
    await deblurFile(jpeg, output, { psf, noise });
    return psnr(await readImage(output), scene.sharp);
  };
  const [chosen, rounding, tuned] = [await score(), await score(0.3), await score(2)];
  expect(chosen).toBeGreaterThan(rounding + 2);
  expect(chosen).toBeGreaterThan(tuned - 1);
});

test('finds the clipped pixels that JPEG has scattered below white', async () => {
  const spots = drawn([1, 54, 54], (_, y, x) =>
    Math.sin(x / 4) * Math.sin(y / 3) > 0.2 ? 600 : 60,
  );
  const scene = blur(spots, psf);
  const [jpeg, output] = [file('bright.jpg'), file('bright.png')];
  const bytes = (image) => ({ ...image, data: Uint8ClampedArray.from(image.data) });
  await writeImage(jpeg, bytes(scene.blurred), { quality: 85 });
  const score = async (saturation) => {
    await deblurFile(jpeg, output, { psf, saturation, noise: 2 });
    return psnr(await readImage(output), bytes(scene.sharp));
  };
  expect(await score()).toBeGreaterThan((await score(255)) + 1);
});

test('gives no objective for blocks, which overlap', async () => {
  const options = { psf: psfFile, method: 'tv', tolerance: 0.1, tiled: true, blockSize: 256 };
  expect(await deblurFile(input, file('tiled.tif'), options)).not.toHaveProperty('objective');
});

test('reports the residual of a method that has one', async () => {
  const page = file('report.html');
  await jsonOf(
    fusefit`deblur ${input} --psf ${psfFile} --method tv --tolerance 0.1 --report ${page} --json`,
  );
  expect(readFileSync(page, 'utf8')).toMatch(/Deblurred image.*residual/s);
});

test('refuses a PSF that it cannot use, and never writes over one', async () => {
  await expectRefusal(fusefit`deblur ${input}`, /--psf/);
  await expectRefusal(fusefit`deblur ${input} --psf disk:1,2`, /gaussian:SIGMA, disk:RADIUS/);
  await expectRefusal(fusefit`deblur ${input} --psf ${psfFile} -o ${psfFile}`, /psf\.npy/);
});
