// `npm start`: draws a picture, adds noise, and removes it with no options.
import { writeFile } from 'node:fs/promises';
import { denoiseImage, useBackend } from 'fusefit';
import { writeImage } from 'fusefit/node';
import { plotBeforeAfter } from 'fusefit/plot';
import { addNoise, drawLandscape, psnr } from './support/landscape.js';

const clean = drawLandscape(1200, 800);
const noisy = addNoise(clean, 25);

const { device } = await useBackend();
const started = performance.now();
const result = await denoiseImage(noisy);
const seconds = (performance.now() - started) / 1000;

await writeImage('output/before.png', noisy);
await writeImage('output/after.png', result.image);
const region = { left: 640, top: 230, width: 480, height: 480 };
await writeFile('output/before-after.png', (await plotBeforeAfter(noisy, result, { region })).png);

console.log(result);
console.log(
  `\nPSNR: ${psnr(noisy, clean).toFixed(1)} dB before, ${psnr(result.image, clean).toFixed(1)} dB after.`,
);
console.log(`Time: ${seconds.toFixed(2)} s on ${device}.`);
console.log('Wrote before.png, after.png and before-after.png in output/.');
