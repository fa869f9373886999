import { describe, expect, it } from 'vitest';
import { fitPath } from '../../../src/index.js';
import { range, simulate, sum } from '../../support/regression.js';

describe('criteria with many more columns than rows', () => {
  const [rows, columns] = [100, 20000];
  const { random } = simulate(1, 1, 7);
  const data = new Float32Array(rows * columns).map(() => random.normal());
  const y = range(rows, (row) => {
    const [a, b, c] = data.subarray(row * columns);
    return 3 * (a - b + c) + random.normal();
  });

  it('warn of a model that nearly interpolates, which the extended BIC avoids', async () => {
    const path = await fitPath({ data, rows, columns }, y, { gridSize: 30 });
    expect(path.best('bic').df).toBeGreaterThan(80);
    expect(path.best('bic').warnings).toContainEqual(expect.stringContaining("best('ebic')"));
    const { clusters, warnings } = path.best('ebic');
    expect(clusters.flatMap(({ members }) => members)).toEqual([0, 1, 2]);
    expect(warnings).toEqual([]);
  });
});

it('the extended BIC adds twice the log of the number of models of a size', async () => {
  const { X, y } = simulate(40, 8);
  const path = await fitPath(X, y, { gridSize: 12 });
  const logFactorial = (count) => sum(range(count, (at) => Math.log(at + 1)));
  const [plain, extended] = [path.criterion('bic'), path.criterion('ebic')];
  path.models.forEach(({ df }, at) => {
    const logCount = logFactorial(8) - logFactorial(df) - logFactorial(8 - df);
    expect(extended[at] - plain[at]).toBeCloseTo(2 * logCount, 9);
  });
});
