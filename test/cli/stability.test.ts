import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { stabilitySelection } from '../../src/index.js';
import { temporaryFolder } from '../support/folder.js';
import { range } from '../support/regression.js';
import { expectRefusal, fusefit, jsonOf } from './command.js';

const file = temporaryFolder();
const { normal } = seededRandom(1);
const table = range(90, (row) => {
  const [a, b, c, d] = range(4, normal);
  return { y: 3 * b + 4 * (row % 3 === 2) + normal(), a, b, c, d, g: row % 3, family: row >> 1 };
});
const data = file('data.csv', [Object.keys(table[0]), ...table.map(Object.values)].join('\n'));

test("--stability adds the library's result to the JSON, and leaves the saved model alone", async () => {
  const model = file('model.json');
  const { stability, ...fitted } = await jsonOf(
    fusefit`fit ${data} -r y -x a:d --no-standardize --relax --fold-groups family --half-samples 10 --cutoff 0.8 --json --model ${model}`,
  );
  const expected = await stabilitySelection(table, {
    ...{ response: 'y', predictors: [...'abcd'], standardize: false },
    ...{ folds: { groups: 'family' }, halfSamples: 10, cutoff: 0.8 },
  });
  expect(stability).toEqual({
    ...expected,
    frequencies: [...expected.frequencies],
    selectedNames: ['b'],
  });
  expect(JSON.parse(readFileSync(model, 'utf8'))).toEqual(fitted);
});

test('--stability prints and reports the levels that differ, at a given lambda', async () => {
  const report = file('report.html');
  const { stdout } =
    await fusefit`fit ${data} -r y -x b,g --fuse g:ordered --lambda 40 --stability --report ${report}`;
  expect(stdout).toMatch(/100 half-samples, at lambda 40\n.*break\n +1 +b\n +1 +g=1 \| g=2\n\n/s);
  expect(readFileSync(report, 'utf8')).toMatch(/Stability selection.*<svg.*<td>g=1 \| g=2</s);
});

test('--stability is refused where nothing is selected, and names its flags', async () => {
  await expectRefusal(fusefit`fit ${data} -r y -p ridge --stability`, /selects nothing/);
  await expectRefusal(fusefit`fit ${data} -r y -p daw-clustered-lasso --stability`, /--stability/);
  await expectRefusal(fusefit`fit ${data} -r y --half-samples 5`, /--half-samples must be even/);
});
