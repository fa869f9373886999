import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder.js';
import { distance } from '../support/regression.js';
import { expectRefusal, fusefit, jsonOf } from './command.js';

const file = temporaryFolder();
const LOG_2 = Math.log(2);

test('counts are fitted, reported and predicted with their offset', async () => {
  const claims = file('claims.csv', `x,t,n\n-1,0,1\n-1,${LOG_2},2\n1,0,4\n1,${LOG_2},8`);
  const [saved, report] = [file('model.json'), file('report.html')];
  const model = await jsonOf(
    fusefit`fit ${claims} -r n --loss poisson --offset t --lambda1 0 --json --model ${saved} --report ${report}`,
  );
  expect(distance([model.intercept, ...model.coefficients], [LOG_2, LOG_2])).toBeLessThan(1e-9);
  expect(readFileSync(report, 'utf8')).toContain('deviance explained');
  const { predictions, rmse } = await jsonOf(fusefit`predict ${saved} ${claims} --json`);
  expect(distance(predictions, [1, 2, 4, 8])).toBeLessThan(1e-8);
  expect(rmse).toBeLessThan(1e-8);

  const others = file('others.csv', `x,u\n1,${2 * LOG_2}`);
  await expectRefusal(
    fusefit`predict ${saved} ${others}`,
    /no column "t", which is the model's offset/,
  );
  const renamed = await jsonOf(fusefit`predict ${saved} ${others} --offset u --json`);
  expect(renamed.predictions[0]).toBeCloseTo(16, 7);
});

test('a negative count is found in its row', async () => {
  const claims = file('negative.csv', 'x,n\n1,2\n2,-1\n3,4');
  await expectRefusal(fusefit`fit ${claims} -r n --loss poisson`, /row 3.*is -1.*never negative/s);
});

test.each([
  ['--lower', '0', [2.5, 0]],
  ['--lower', '-inf,-0.25', [2.5, -0.25]],
  ['--upper', 'a=1', [1, -0.5]],
])('%s %s bounds the coefficients', async (flag, bounds, expected) => {
  const table = file('square.csv', 'a,b,y\n1,1,2\n1,-1,4\n-1,1,-4\n-1,-1,-2');
  const model = await jsonOf(fusefit`fit ${table} -r y --lambda1 2 ${flag} ${bounds} --json`);
  expect(model.coefficients).toEqual(expected);
  await expectRefusal(fusefit`fit ${table} -r y ${flag} none`, /It must be a number such as 0/);
});
