// Tomography: a slice from its projections at 16 angles, which is a sixth as many values as it has pixels.
import * as tf from '@tensorflow/tfjs-core';
import { reconstructImage, useBackend } from 'fusefit';
import { writeImage } from 'fusefit/node';
import { psnr } from './support/landscape.js';

const side = Number(process.argv[2] ?? 96);
const ANGLES = 16;
const range = (count) => [...Array(count).keys()];
const centred = range(side).map((place) => place - (side - 1) / 2);

// Each ray visits one pixel at each step along it. Outside the slice, it visits a 0 that follows the last pixel.
const visits = range(ANGLES).map((angle) => {
  const [cos, sin] = [Math.cos, Math.sin].map((part) => part((Math.PI * (angle + 0.5)) / ANGLES));
  return centred.map((across) =>
    centred.map((along) => {
      const place = [across * sin + along * cos, across * cos - along * sin];
      const [row, column] = place.map((own) => Math.floor(own + side / 2));
      return Math.min(row, column) < 0 || Math.max(row, column) >= side
        ? side ** 2
        : row * side + column;
    }),
  );
});

await useBackend();
const rays = tf.tensor(visits, undefined, 'int32');
const forward = (slice) => tf.sum(tf.gather(tf.pad(tf.reshape(slice, [-1]), [[0, 1]]), rays), 2);

// Discs, as their centre, their radius and what they add to the density.
const DISCS = [
  [0, 0, 0.45, 200],
  [0, 0, 0.4, -120],
  [-0.15, -0.1, 0.15, 70],
  [0.2, 0.1, 0.1, -60],
  [-0.05, 0.25, 0.05, 140],
];
const density = (y, x) =>
  DISCS.reduce(
    (sum, [row, column, radius, added]) => sum + added * (Math.hypot(y - row, x - column) < radius),
    0,
  );
const truth = { data: centred.flatMap((y) => centred.map((x) => density(y / side, x / side))) };
const exact = forward(tf.tensor(truth.data));
const sinogram = tf.add(exact, tf.randomNormal(exact.shape, 0, side / 2, 'float32', 1));

const options = { shape: [side, side], forward, nonNegative: true };
const result = await reconstructImage(sinogram, { ...options, noise: side / 2 });

await writeImage('output/tomography.png', {
  ...result.image,
  data: Uint8ClampedArray.from(result.image.data),
});
console.log(result);
console.log(`\nPSNR: ${psnr(result.image, truth).toFixed(1)} dB. Wrote output/tomography.png.`);
