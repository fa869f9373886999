// Draws the pictures of the README and the manual, from the files of `npm run samples`.
import { mkdirSync } from 'node:fs';
import { crossValidate, denoiseImage, denoiseSignal } from 'fusefit';
import { readImage, readTable } from 'fusefit/node';
import {
  plotBeforeAfter,
  plotCoefficients,
  plotCrossValidationGrid,
  plotSignal,
} from 'fusefit/plot';
import sharp from 'sharp';
import { addNoise, drawLandscape } from './support/landscape.js';

mkdirSync('docs/pictures', { recursive: true });

const saveChart = (name, { svg }) =>
  sharp(Buffer.from(svg), { density: 144 })
    .flatten({ background: 'white' })
    .png({ palette: true })
    .toFile(`docs/pictures/${name}.png`);

const noisy = addNoise(drawLandscape(1200, 800), 25);
const region = { left: 640, top: 280, width: 440, height: 220 };
const { png } = await plotBeforeAfter(noisy, await denoiseImage(noisy), {
  region,
  size: region.width,
  residual: false,
});
await sharp(png)
  .jpeg({ quality: 88, chromaSubsampling: '4:4:4' })
  .toFile('docs/pictures/denoised.jpg');

const photo = await readImage('output/samples/photo.jpg');
const closeUp = await plotBeforeAfter(photo, await denoiseImage(photo, { method: 'bar-dct' }), {
  region: { left: 380, top: 60, width: 150, height: 130 },
  size: 300,
});
await sharp(closeUp.png)
  .jpeg({ quality: 80, chromaSubsampling: '4:4:4' })
  .toFile('docs/pictures/close-up.jpg');

const size = { width: 480, height: 360 };

const cgh = await readTable('output/samples/cgh.csv');
const ratios = cgh.column('array1');
const places = { groups: cgh.labels('chromosome'), positions: cgh.column('position') };
const steps = await denoiseSignal(ratios, { method: 'steps', ...places });
const labels = { xLabel: 'chromosome', yLabel: 'log₂ ratio' };
await saveChart('segments', await plotSignal(ratios, steps, { ...places, ...labels, ...size }));

const { model } = await crossValidate(await readTable('output/samples/claims.csv'), {
  response: 'claims',
  predictors: ['region', 'age'],
  loss: 'poisson',
  offset: 'logYears',
  fuse: { region: 'all', age: { bins: [25, 35, 45, 55, 65, 75] } },
  rule: '1se',
  relax: true,
});
await saveChart('tariff', await plotCoefficients(model, size));

const tuned = await crossValidate(await readTable('output/samples/spectra.csv'), {
  response: 'fat',
  exclude: ['water'],
  penalty: 'fused-lasso',
  gridSize: [12, 12],
  rule: '1se',
});
await saveChart('grid', await plotCrossValidationGrid(tuned));
await saveChart('wavelengths', await plotCoefficients(tuned.model, { title: 'Fat by wavelength' }));

const reservoir = await readTable('output/samples/reservoir.csv');
const depths = reservoir.column('depth', { allowMissing: true });
const positions = reservoir.dates('date');
const trend = await denoiseSignal(depths, { method: 'bar', order: 2, positions });
await saveChart('trend', await plotSignal(depths, trend, { positions, yLabel: 'depth (m)' }));
