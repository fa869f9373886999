// What a camera makes of a scene: a colour mosaic, shot and read noise, demosaicing, gamma and JPEG.
import { randomLcg, randomNormal } from 'd3-random';
import sharp from 'sharp';

/** How much white balance amplifies red, green and blue. */
const GAINS = [2, 1, 1.6];
const READ_NOISE_ELECTRONS = 1.5;

const toLinear = (value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
const toGamma = (light) =>
  light <= 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055;
const colourAt = (row, column) => (row % 2) + (column % 2);

/** Bilinear: each colour is the mean of its samples among the nearest nine. */
function develop(mosaic, width, height) {
  const data = new Uint8ClampedArray(3 * mosaic.length);
  const [sums, counts] = [new Float64Array(3), new Float64Array(3)];
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      for (let y = Math.max(row - 1, 0); y <= Math.min(row + 1, height - 1); y++) {
        for (let x = Math.max(column - 1, 0); x <= Math.min(column + 1, width - 1); x++) {
          sums[colourAt(y, x)] += mosaic[y * width + x];
          counts[colourAt(y, x)]++;
        }
      }
      const pixel = row * width + column;
      for (let colour = 0; colour < 3; colour++) {
        const light =
          colour === colourAt(row, column) ? mosaic[pixel] : sums[colour] / counts[colour];
        data[3 * pixel + colour] = 255 * toGamma(light * GAINS[colour]);
        sums[colour] = counts[colour] = 0;
      }
    }
  }
  return { data, width, height, channels: 3 };
}

/**
 * Photographs an 8-bit RGB scene, with `electrons` in a green pixel at white: 300 is a very high ISO.
 * Gives the `noisy` image, its `jpeg` file unless `quality` is 0, and the `clean` one with no noise.
 */
export async function photograph(
  { data, width, height },
  { electrons = 300, quality = 92, seed = 1 } = {},
) {
  const linear = Float32Array.from({ length: 256 }, (_, value) => toLinear(value / 255));
  const light = new Float32Array(width * height).map((_, pixel) => {
    const colour = colourAt(Math.floor(pixel / width), pixel % width);
    return linear[data[3 * pixel + colour]] / GAINS[colour];
  });
  const normal = randomNormal.source(randomLcg(seed))();
  const counted = light.map(
    (value) =>
      value + (normal() * Math.sqrt(value * electrons + READ_NOISE_ELECTRONS ** 2)) / electrons,
  );
  const [clean, noisy] = [light, counted].map((mosaic) => develop(mosaic, width, height));
  if (quality === 0) return { clean, noisy };
  const jpeg = await sharp(noisy.data, { raw: { width, height, channels: 3 } })
    .jpeg({ quality })
    .toBuffer();
  return {
    clean,
    jpeg,
    noisy: { ...noisy, data: new Uint8Array(await sharp(jpeg).raw().toBuffer()) },
  };
}
