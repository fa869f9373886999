// Simulated pictures for the manual, written to the working folder.
import { mkdir, writeFile } from 'node:fs/promises';
import { randomLcg, randomNormal, randomPoisson, randomUniform } from 'd3-random';
import { writeImage } from 'fusefit/node';
import { photograph } from '../support/camera.js';
import { encodeSlice } from '../support/dicom.js';
import { addNoise, drawLandscape } from '../support/landscape.js';

const random = randomLcg(1);
const normal = randomNormal.source(random)();
const count = (mean) => randomPoisson.source(random)(mean)();
const between = (low, high) => randomUniform.source(random)(low, high)();

/** A grey image or stack, from the value at each (x, y, z). */
function draw(Type, [width, height, depth = 1], valueAt) {
  const data = new Type(width * height * depth).map((_, index) =>
    valueAt(index % width, Math.floor(index / width) % height, Math.floor(index / width / height)),
  );
  return { data, width, height, channels: 1, ...(depth > 1 && { depth }) };
}

// photo.png and the folder photos have white noise.
const landscape = drawLandscape(150, 100);
await writeImage('photo.png', addNoise(landscape, 20));
await mkdir('photos', { recursive: true });
await writeImage('photos/dusk.png', addNoise(landscape, 10, 2));
await writeImage('photos/night.png', addNoise(landscape, 30, 3));

// photo.jpg is from a camera at a high ISO, and is just large enough for `auto` to give it to a GPU.
await writeFile('photo.jpg', (await photograph(drawLandscape(630, 420))).jpeg);

// scan.png is a floor plan in ink.
const isInk = (x, y) =>
  (x > 9 && x < 113 && y > 9 && y < 83 && ((x - 10) % 50 < 3 || (y - 10) % 35 < 3)) ||
  Math.hypot(x - 36, y - 29) < 9;
const plan = draw(Uint8ClampedArray, [124, 92], (x, y) => (isInk(x, y) ? 50 : 215));
await writeImage('scan.png', addNoise(plan, 15));

// cells.tif counts the photons from stained nuclei, in a stack. dish.png masks what lies outside their dish.
const nuclei = [
  [20, 22, 8],
  [42, 18, 6],
  [38, 42, 10],
  [17, 42, 5],
];
const isNucleus = (x, y, z) =>
  nuclei.some(([a, b, radius]) => Math.hypot(x - a, y - b, 2 * (z - 4)) < radius);
const cells = draw(Uint16Array, [64, 64, 9], (x, y, z) => count(isNucleus(x, y, z) ? 60 : 15));
await writeImage('cells.tif', { ...cells, axis: 'z', spacing: [1, 0.5, 0.5] });
const isDish = (x, y) => Math.hypot(x - 31.5, y - 31.5) < 31;
await writeImage(
  'dish.png',
  draw(Uint8Array, [64, 64], (x, y) => (isDish(x, y) ? 255 : 0)),
);

// galaxy.fits has a galaxy and stars on a bright sky.
const stars = Array.from({ length: 12 }, () => [between(0, 96), between(0, 96), between(80, 600)]);
const starlight = (x, y) =>
  stars.reduce((sum, [a, b, peak]) => sum + peak * Math.exp(-((x - a) ** 2 + (y - b) ** 2) / 4), 0);
const galaxy = (x, y) => 500 * Math.exp(-Math.hypot(x - 48, 2 * (y - 48) - 0.6 * (x - 48)) / 11);
await writeImage(
  'galaxy.fits',
  draw(Float32Array, [96, 96], (x, y) => count(300 + galaxy(x, y) + starlight(x, y))),
);

// The folder ct is a DICOM series of a head phantom: air, bone, brain and a ventricle.
function hounsfield(x, y, z) {
  const radius = Math.hypot(x - 64, 0.85 * (y - 64));
  if (radius > 45) return radius > 49 ? -1000 : 900;
  return Math.hypot(2 * (x - 54), y - 60, 4 * (z - 2)) < 20 ? 5 : 40;
}
const head = draw(Int16Array, [128, 128, 4], (x, y, z) => hounsfield(x, y, z) + 12 * normal());
await mkdir('ct', { recursive: true });
for (let slice = 0; slice < head.depth; slice++)
  await writeFile(`ct/${slice + 1}.dcm`, encodeSlice({ ...head, spacing: [5, 1.6, 1.6] }, slice));
