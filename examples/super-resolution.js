// Super-resolution: one sharp picture from eight small, shifted, noisy frames.
import * as tf from '@tensorflow/tfjs-core';
import { reconstructImage, useBackend } from 'fusefit';
import { writeImage } from 'fusefit/node';
import { drawLandscape, psnr } from './support/landscape.js';

const width = Number(process.argv[2] ?? 160);
const height = 0.75 * width;
const FACTOR = 4;
// Each frame's shift, down and across, in the pixels of the sharp picture.
const SHIFTS = [
  [0, 0],
  [0, 2],
  [1, 1],
  [1, 3],
  [2, 0],
  [2, 2],
  [3, 1],
  [3, 3],
];

/** A frame's pixel is the mean of 4 × 4 sharp ones. */
function forward(image) {
  const views = SHIFTS.map((shift) => tf.slice(image, shift, [height - FACTOR, width - FACTOR]));
  return tf.avgPool(tf.stack(views), FACTOR, FACTOR, 'valid');
}

await useBackend();
const scene = drawLandscape(width, height);
const exact = forward(tf.tensor(Float32Array.from(scene.data), [height, width, 3]));
const frames = tf.add(exact, tf.randomNormal(exact.shape, 0, 2, 'float32', 1));

const result = await reconstructImage(frames, { shape: [height, width, 3], forward });

// For comparison, the first frame enlarged. It lacks the last rows and columns, which its edge stands in for.
const first = tf.mirrorPad(
  tf.unstack(frames)[0],
  [
    [0, 1],
    [0, 1],
    [0, 0],
  ],
  'symmetric',
);
const enlarged = {
  ...scene,
  data: await tf.image.resizeBilinear(first, [height, width], false, true).data(),
};
await writeImage('output/one-frame.png', { ...scene, data: Uint8ClampedArray.from(enlarged.data) });
await writeImage('output/super-resolved.png', {
  ...scene,
  data: Uint8ClampedArray.from(result.image.data),
});

console.log(result);
console.log(
  `\nPSNR: ${psnr(enlarged, scene).toFixed(1)} dB enlarged, ${psnr(result.image, scene).toFixed(1)} dB reconstructed.`,
);
console.log('Wrote output/one-frame.png and output/super-resolved.png.');
