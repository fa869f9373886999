import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder.js';
import { fusefit, jsonOf } from './command.js';

const file = temporaryFolder();
const table = (rows) => file('table.csv', rows.replaceAll(' ', '\n'));

test.each([
  ['g,y a,1 a,2 A,3 b,4', '--group g', /different labels: "a" and "A"/],
  ['g,y chr1,1 chr1,2 1,3 1,4', '--group g', /different labels: "chr1" and "1"/],
  ['g,y a,1 a,2 NA,3 NA,4', '--group g', /"NA" was taken for a label/],
  ['year,y 2001,: 2002,: 2003,4', '', /"year" was taken for the signal, and not "y"/],
  ['chr,y 1,1 1,2 2,3 2,4', '-c y', /--group "chr"/],
  ['chromosome,start,end,log2,weight 1,1,2,0,60 1,3,4,1,80', '', /--weights weight/],
  ['g,at,stop,y 1,1,2,0 1,3,4,1', '-c y --group g --position at', /"stop" was taken for the ends/],
  ['y 1 2 -9999 3 4', '', /-9999 .*--na -9999/],
])('segment warns of its guess in %j', async (rows, flags, warning) => {
  const parts = Object.assign(['segment ', ` ${flags} -o `], { raw: [] });
  const { code, stderr } = await fusefit(
    parts,
    table(rows),
    file(flags.includes('--position') ? 'out.seg' : 'out.csv'),
  );
  expect([code, ...stderr.trimEnd().split('\n')]).toEqual([0, expect.stringMatching(warning)]);
});

test('segment leaves out what --na marks', async () => {
  const run = fusefit`segment ${table('y 1 : -1 3')} --na : --na -1 --lambda 9 --json`;
  expect((await jsonOf(run)).values).toEqual([2, 2, 2, 2]);
  expect((await run).stderr).toBe('');
});

test("GATK's copy ratios need no flags, and count from 1", async () => {
  const bins = [0, 0, 1, 1].map(
    (ratio, bin) => `chr1,${100 * bin + 1},${100 * bin + 100},${ratio}`,
  );
  const ratios = table(
    `@HD,VN:1.6 @SQ,SN:chr1,LN:400 CONTIG,START,END,LOG2_COPY_RATIO ${bins.join(' ')}`.replaceAll(
      ',',
      '\t',
    ),
  );
  await fusefit`segment ${ratios} -o ${file('gatk.seg')}`;
  expect(readFileSync(file('gatk.seg'), 'utf8')).toMatch(
    /chr1\t1\t200\t2\t0\n.*chr1\t201\t400\t2\t1\n$/,
  );
});

test('fit and predict warn of labels and columns that they match', async () => {
  const model = file('model.json');
  const training = table('g,f,y NA,p,1 NA,P,1 EU,q,5 EU,q,5 EU,p,5 NA,q,1');
  const fitted =
    await fusefit`fit ${training} -r y --na ${''} --lambda1 0 --folds f --model ${model}`;
  expect(fitted.stderr).toMatch(/"f", these were taken for the same label: "p" = "P"/);
  const run = fusefit`predict ${model} ${table('G NA eu')} --json`;
  expect((await jsonOf(run)).predictions).toEqual([expect.closeTo(1, 6), expect.closeTo(5, 6)]);
  expect((await run).stderr).toMatch(/"G" for "g".*\n.*"EU" = "eu"/);
  const marked = await fusefit`fit ${table('x,y :,1 :,2 :,3 :,4 5,5 5,6')} -r y --lambda1 1`;
  expect(marked.stderr).toMatch(/taken for a category.*--na ":"/);
});
