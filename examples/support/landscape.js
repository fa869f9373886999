// A picture to denoise, with smooth shading, sharp edges and fine detail.
import { randomLcg, randomNormal } from 'd3-random';

const mix = (from, to, share) => from.map((value, index) => value + (to[index] - value) * share);

/** The colour at (x, y), in units of the picture's height. */
function colourAt(x, y) {
  const shore = 0.74;
  if (y > shore) {
    const ripple = 0.012 * Math.sin(90 * Math.sqrt(y)) * (y - shore) * 4;
    return mix(colourAt(x + ripple, shore - 2.2 * (y - shore)), [30, 70, 110], 0.4);
  }
  const tree = Math.round(x / 0.07);
  const treeTop = 0.58 + 0.05 * Math.sin(tree * 2.4);
  const spread = 0.2 * (y - treeTop) + 0.25 * ((y - treeTop) % 0.025);
  if (Math.sin(tree * 0.45) > 0.2 && y > treeTop && Math.abs(x - tree * 0.07) < spread)
    return [28, 62, 48];
  if (y > 0.63 + 0.04 * Math.sin(5 * x + 1))
    return mix([96, 150, 78], [50, 105, 66], (y - 0.59) * 6);

  const ridge = 0.27 + 0.2 * Math.abs(Math.sin(2.6 * x - 1)) + 0.03 * Math.abs(Math.sin(17 * x));
  if (y > ridge) {
    const isSnow = y < 0.38 + 0.015 * Math.sin(60 * x);
    return isSnow ? [232, 232, 240] : mix([92, 90, 135], [140, 125, 160], (y - 0.3) * 2.5);
  }
  return Math.hypot(x - 1.05, y - 0.26) < 0.09
    ? [245, 222, 140]
    : mix([70, 115, 190], [240, 175, 135], y * 2);
}

/** An 8-bit RGB image. */
export function drawLandscape(width, height) {
  const data = new Uint8ClampedArray(3 * width * height);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      data.set(colourAt(column / height, row / height), 3 * (row * width + column));
    }
  }
  return { data, width, height, channels: 3 };
}

export function addNoise(image, deviation, seed = 1) {
  const noise = randomNormal.source(randomLcg(seed))(0, deviation);
  return { ...image, data: image.data.map((value) => value + noise()) };
}

/** Peak signal-to-noise ratio, in decibels. */
export function psnr({ data }, clean, peak = 255) {
  const squares = data.reduce((sum, value, index) => sum + (value - clean.data[index]) ** 2, 0);
  return 10 * Math.log10((peak ** 2 * data.length) / squares);
}
