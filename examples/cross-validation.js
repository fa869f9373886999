// Tunes both strengths of a fused lasso, with more columns than rows, and draws the grid.
//   node examples/cross-validation.js
import { mkdir, writeFile } from 'node:fs/promises';
import { randomLcg, randomNormal } from 'd3-random';
import { crossValidate } from 'fusefit';
import { plotCoefficients, plotCrossValidation, plotCrossValidationGrid } from 'fusefit/plot';

// Only two bands of neighbouring columns matter, as in a spectrum.
const truth = Array(200).fill(0).fill(2, 40, 60).fill(-1.5, 120, 150);
const normal = randomNormal.source(randomLcg(1))();
const X = Array.from({ length: 100 }, () => truth.map(() => normal()));
const y = X.map((row) => row.reduce((sum, value, column) => sum + value * truth[column], normal()));

const tuned = await crossValidate(X, y, { penalty: 'fused-lasso', folds: 5 });
console.log(tuned);

const lasso = await crossValidate(X, y, { penalty: 'lasso', folds: tuned.folds });
const errorOf = ({ scores, chosen }) => scores[chosen].mean.toFixed(1);
console.log(`\nHeld-out error: ${errorOf(tuned)} fused, ${errorOf(lasso)} for the plain lasso.`);

const charts = {
  'output/cross-validation-curve.svg': await plotCrossValidation(tuned),
  'output/cross-validation-grid.svg': await plotCrossValidationGrid(tuned),
  'output/cross-validation-coefficients.svg': await plotCoefficients(tuned.model),
};
await mkdir('output', { recursive: true });
for (const [path, { svg }] of Object.entries(charts)) {
  await writeFile(path, svg);
  console.log(`Wrote ${path}.`);
}
