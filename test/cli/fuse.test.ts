import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder.js';
import { expectRefusal, fusefit, jsonOf } from './command.js';

const file = temporaryFolder();
const rows = ['1,a,"x,1",1', '1,a,"x,1",2', '2,b,y,3', '2,b,y,4', '5,c,=z,5', '5,c,=z,6'];
const data = file('data.csv', ['y,g,"h: p,q",age', ...rows].join('\n'));
const fuseOf = async (...texts) => {
  const flags = texts.map((text) => `--fuse=${text}`);
  return (await jsonOf(fusefit`fit ${data} -r y ${flags[0]} ${flags.at(-1)} --lambda 1 --json`))
    .options.fuse;
};

test('--fuse takes each form, and names with commas and colons', async () => {
  expect(await fuseOf('h: p,q', 'g,age:ordered')).toEqual({
    'h: p,q': 'all',
    g: 'ordered',
    age: 'ordered',
  });
  expect(await fuseOf('h: p,q:order=y,"x,1",=z', 'age:bins=3')).toEqual({
    'h: p,q': { order: ['y', 'x,1', '=z'] },
    age: { bins: 3 },
  });
  expect(await fuseOf('age:cuts=3')).toEqual({ age: { bins: [3] } });
  for (const text of ['g:orderd', 'age:bins=many'])
    await expectRefusal(fusefit`fit ${data} -r y --fuse ${text}`, /is not understood/);
});

test.each([
  [
    'g',
    'a,b\nb,c',
    [
      ['a', 'b'],
      ['b', 'c'],
    ],
  ],
  ['g', 'a,b', [['a', 'b']]],
  ['g', 'from,to\ng=a,g=b', [['g=a', 'g=b']]],
  [
    'g',
    'a,b,2\nb,c,0.5',
    [
      ['a', 'b', 2],
      ['b', 'c', 0.5],
    ],
  ],
  [
    'g',
    'q,a\na,b\nb,c',
    [
      ['q', 'a'],
      ['a', 'b'],
      ['b', 'c'],
    ],
  ],
  [
    'age',
    'from to\n1 2\n2 3',
    [
      ['1', '2'],
      ['2', '3'],
    ],
  ],
  [
    'age',
    '1,2\n2,3',
    [
      ['1', '2'],
      ['2', '3'],
    ],
  ],
])('the edges of %s may be %j', async (name, text, edges) => {
  expect(await fuseOf(`${name}:edges=${file('map.csv', text)}`)).toEqual({ [name]: { edges } });
});

test('--edges takes the names that a model prints, with no header', async () => {
  const edges = file('edges.csv', 'g=a,g=b\ng=b,g=c');
  const json = await jsonOf(
    fusefit`fit ${data} -r y -x g -p fused-lasso --edges ${edges} --lambda1 0 --lambda2 99 --json`,
  );
  expect(json).toMatchObject({ coefficients: [0, 0, 0], df: 0, warnings: [] });
});

test('--tariff writes a row for each level, and the saved model predicts', async () => {
  const [tariff, model] = [file('tariff.csv'), file('model.json')];
  const json = await jsonOf(
    fusefit`fit ${data} -r y -x 3 --fuse 3 --lambda 1e6 --json --tariff ${tariff} --model ${model}`,
  );
  expect(json.levelGroups).toEqual({ 'h: p,q': [{ levels: ['=z', 'x,1', 'y'], value: 0 }] });
  expect(readFileSync(tariff, 'utf8').split('\n')).toEqual([
    'column,level,group,rows,effect',
    `(base),,,,${json.intercept}`,
    `"h: p,q","'=z",1,2,0`,
    '"h: p,q","x,1",1,2,0',
    '"h: p,q",y,1,2,0',
    '',
  ]);
  const { predictions } = await jsonOf(fusefit`predict ${model} ${data} --json`);
  expect(predictions).toEqual(rows.map(() => expect.closeTo(8 / 3, 12)));
});
