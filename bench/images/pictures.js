import { addNoise, drawLandscape } from '../../examples/support/landscape.js';
import { runPeer } from '../peer.js';

const NOISE = 20 / 255;

function greyLandscape(side) {
  const { data } = drawLandscape(side, side);
  return Float32Array.from({ length: side * side }, (_, pixel) => data[3 * pixel + 1] / 255);
}

/** The grey centre of a photograph that scikit-image ships, in 0–1. */
export function cleanPhotograph(name, side) {
  const { outputs } = runPeer('scikit-image', 'photograph.py', { [name]: side });
  const data = outputs ? Float32Array.from(outputs.pixels) : greyLandscape(side);
  const note = outputs ? undefined : `a drawn picture stands in for scikit-image's ${name}`;
  return { image: { data, width: side, height: side, channels: 1 }, note };
}

/** With noise of 20/255. */
export function noisyPhotograph(name, side) {
  const { image, note } = cleanPhotograph(name, side);
  return { image: addNoise(image, NOISE), note };
}

export function noisyLandscape(width, height) {
  const clean = drawLandscape(width, height);
  return addNoise({ ...clean, data: Float32Array.from(clean.data, (value) => value / 255) }, NOISE);
}

/** A grey image repeated, mirrored so that no edge is added, to a square of about that many pixels. */
export function repeated({ data, width }, megapixels) {
  const side = Math.round(1000 * Math.sqrt(megapixels));
  const mirror = (index) => Math.min(index % (2 * width), 2 * width - 1 - (index % (2 * width)));
  const large = new data.constructor(side * side);
  for (let row = 0; row < side; row++) {
    for (let column = 0; column < side; column++) {
      large[row * side + column] = data[mirror(row) * width + mirror(column)];
    }
  }
  return { data: large, width: side, height: side, channels: 1 };
}
