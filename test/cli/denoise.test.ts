import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { clearProgress, progressBar } from '../../src/cli/progress.js';
import { addNoise, drawLandscape } from '../../examples/support/landscape.js';
import { seededRandom } from '../../src/core/random.js';
import { readImage, writeImage } from '../../src/node.js';
import { temporaryFolder } from '../support/folder.js';
import { expectRefusal, fusefit, jsonOf } from './command.js';

const file = temporaryFolder();
const step = {
  data: Uint16Array.of(0, 0, 1000, 1000, 0, 0, 1000, 1000),
  width: 4,
  height: 2,
  channels: 1,
};
const SMOOTHED = Uint16Array.of(100, 100, 900, 900, 100, 100, 900, 900);
const [input, noisy] = [file('step.png'), file('noisy.png')];
const cleanAt = (pixel) => (pixel % 64 < 32 ? 80 : 170);

beforeAll(async () => {
  const { normal } = seededRandom(1);
  const data = Uint8ClampedArray.from(
    { length: 64 * 64 },
    (_, pixel) => cleanAt(pixel) + 15 * normal(),
  );
  await writeImage(noisy, { data, width: 64, height: 64, channels: 1 });
  await writeImage(input, step);
});

test('16-bit grey stays so, with the values of the solution', async () => {
  const result = await jsonOf(fusefit`denoise ${input} -o ${file('out.tiff')} --lambda 200 --json`);
  expect(result).toMatchObject({ lambda: 200, converged: true, backend: 'wasm', width: 4 });
  expect(await readImage(file('out.tiff'))).toEqual({ ...step, data: SMOOTHED });
});

test('with no options it chooses the strength and the name', async () => {
  const { code, stdout, stderr } = await fusefit`denoise ${noisy}`;
  expect([code, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(/noisy-denoised\.png: 64 × 64, noise 1[3-6]/);
  const { data } = await readImage(file('noisy-denoised.png'));
  const errors = Array.from(data, (value, pixel) => (value - cleanAt(pixel)) ** 2);
  expect(Math.sqrt(errors.reduce((a, b) => a + b) / errors.length)).toBeLessThan(5);
});

test('each control has its flag', async () => {
  const [colour, out] = [file('colour.png'), file('controlled.png')];
  await writeImage(colour, {
    data: Uint8Array.of(9, 9, 9, 90, 60, 30),
    width: 2,
    height: 1,
    channels: 3,
  });
  const each = await jsonOf(fusefit`denoise ${colour} -o ${out} --lambda 1,2,3 --json`);
  expect(each.lambdas).toEqual([1, 2, 3]);
  const given = await jsonOf(
    fusefit`denoise ${colour} -o ${out} --method bar-dct --noise 2 --strength 1,2,4 --json`,
  );
  expect(given.lambdas).toEqual([3, 6, 12].map((lambda) => expect.closeTo(lambda, 9)));

  const mask = file('mask.png');
  await writeImage(mask, { ...step, data: Uint8Array.of(255, 255, 0, 0, 255, 255, 0, 0) });
  await fusefit`denoise ${input} -o ${out} --lambda 200 --mask ${mask}`;
  expect(await readImage(out)).toEqual(step);
  await expectRefusal(fusefit`denoise ${noisy} -o ${out} --mask ${mask}`, /mask is 4 × 2, but/);
  await expectRefusal(
    fusefit`denoise ${input} -o ${mask} --mask ${mask}`,
    /would replace the input/,
  );

  await fusefit`denoise ${input} -o ${out} --lambda 200 --noise ${mask}`;
  expect([...(await readImage(out)).data.subarray(0, 4)]).toEqual([100, 100, 1000, 1000]);
  await expectRefusal(fusefit`denoise ${noisy} -o ${out} --noise ${mask}`, /noise is 4 × 2, but/);
  await expectRefusal(
    fusefit`denoise ${input} -o ${mask} --noise ${mask}`,
    /would replace the input/,
  );
  await expectRefusal(fusefit`denoise ${input} -o ${out} --noise 2,5`, /must be a number/);

  const data = new Uint8Array(25).fill(80);
  await writeImage(file('hot.png'), { data: data.with(12, 250), width: 5, height: 5, channels: 1 });
  await fusefit`denoise ${file('hot.png')} -o ${out} --impulses`;
  expect((await readImage(out)).data).toEqual(data);
});

test('a picture that comes back unchanged gets a warning that names flags', async () => {
  const run = await fusefit`denoise ${input} -o ${file('same.png')}`;
  expect(run).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/^warning: .*unchanged.*--noise or --lambda/),
  });
});

test('a batch goes on past a bad file, and says so in its exit code', async () => {
  const [bad, report] = [file('bad.png', 'text'), file('batch.html')];
  const run =
    await fusefit`denoise ${input} ${bad} ${noisy} -o ${file('all')} --json --report ${report}`;
  expect([run.code, JSON.parse(run.stdout).length]).toEqual([2, 2]);
  expect(run.stderr).toMatch(/bad\.png is not an image/);
  expect(readdirSync(file('all'))).toEqual(['noisy.png', 'step.png']);
  expect(readFileSync(report, 'utf8')).toMatch(/step\.png.*noisy\.png/s);
});

test("a folder's images are a batch, without the results of an earlier run", async () => {
  for (const name of ['10.tif', '9.npy', '.hidden.png', 'deeper/a.png'])
    await writeImage(file(`folder/${name}`), step);
  file('folder/notes.txt', 'text');
  for (let run = 0; run < 2; run++) {
    const results = await jsonOf(fusefit`denoise ${file('folder')} --lambda 200 --json`);
    expect(results.map(({ output }) => output)).toEqual(
      ['9-denoised.npy', '10-denoised.tif'].map((name) => file(`folder/${name}`)),
    );
  }
  expect((await readImage(file('folder/9-denoised.npy'))).data).toEqual(SMOOTHED);
  await expectRefusal(fusefit`denoise ${file('folder')} -o ${file('one.png')}`, /Give -o a folder/);
});

test('only a z axis is fused, unless a flag says otherwise', async () => {
  const [stack, out, report] = [file('stack.tif'), file('stack-out.tif'), file('stack.html')];
  const pair = { data: Uint16Array.of(0, 1000), width: 1, height: 1, depth: 2, channels: 1 };
  for (const [axis, flag, value, expected] of [
    ['z', '--report', report, [100, 900]],
    ['z', '--stack', 'planes', [0, 1000]],
    ['z', '--spacing', '4,1,1', [25, 975]],
    ['z', '--nodata', '1000', [0, 1000]],
    ['time', '--nodata', '-1', [0, 1000]],
    ['time', '--stack', 'volume', [100, 900]],
  ]) {
    await writeImage(stack, { ...pair, axis });
    await jsonOf(fusefit`denoise ${stack} -o ${out} --lambda 100 ${flag} ${value} --json`);
    expect(await readImage(out)).toMatchObject({ axis, data: Uint16Array.from(expected) });
  }
  expect(readFileSync(report, 'utf8')).toContain('tv, as a volume');
});

test("a report's change leaves out what the mask does, and names a block as one", async () => {
  const [row, mask, report] = [file('row.tif'), file('row-mask.png'), file('row.html')];
  await writeImage(row, { data: Uint16Array.of(0, 1000, 7), width: 3, height: 1 });
  await writeImage(mask, { data: Uint8Array.of(1, 1, 0), width: 3, height: 1 });
  await fusefit`denoise ${row} --lambda 100 --mask ${mask} --report ${report}`;
  expect(readFileSync(report, 'utf8')).toContain('<dt>change</dt><dd>100</dd>');
  await fusefit`denoise ${row} --lambda 100 --tiled --report ${report}`;
  expect(readFileSync(report, 'utf8')).toMatch(/tv, block by block.*All of the middle block/s);
});

test('--white scales what the format cannot hold', async () => {
  const [large, out] = [file('large.npy'), file('scaled.png')];
  await writeImage(large, { data: Float32Array.of(2e5, 1e6), width: 2, height: 1 });
  await expectRefusal(fusefit`denoise ${large} -o ${out} --lambda 0`, /with --white/);
  await fusefit`denoise ${large} -o ${out} --lambda 0 --white 1e6`;
  expect((await readImage(out)).data).toEqual(Uint16Array.of(13107, 65535));
});

test('the input is replaced only with --force', async () => {
  const copy = file('copy.png', readFileSync(input));
  symlinkSync(copy, file('link.png'));
  for (const output of [copy, file('link.png'), file()]) {
    await expectRefusal(fusefit`denoise ${copy} -o ${output}`, /would replace the input/);
  }
  await expectRefusal(fusefit`denoise ${copy} --force --report ${copy}`, /would replace the input/);
  expect(await readImage(copy)).toEqual(step);
  await fusefit`denoise ${copy} -o ${copy} --lambda 200 --force`;
  expect((await readImage(copy)).data).toEqual(SMOOTHED);
});

test('bad usage is refused before anything is written', async () => {
  const out = file('never.png');
  await expectRefusal(fusefit`denoise ${input} -o ${out} --lambda -1`, /--lambda.*0 or more/);
  await expectRefusal(fusefit`denoise ${input} -o ${out} --method tvv`, /Did you mean "tv"/);
  await expectRefusal(fusefit`denoise ${input} -o ${out} --lamda 1`, /Did you mean --lambda/);
  await expectRefusal(fusefit`denoise ${input} ${noisy} -o ${out}`, /Give -o a folder/);
  await expectRefusal(fusefit`denoise ${input} ${input} -o ${file('twice')}`, /written twice/);
  await expectRefusal(fusefit`denoise ${input} -o ${file('a.bmp')}`, /End it in \.png/);
  await expectRefusal(fusefit`denoise ${file('absent.png')} -o ${out}`, /no such file/);
  expect(existsSync(out)).toBe(false);
});

test('not converging writes the image, warns, and exits with 1', async () => {
  const run =
    await fusefit`denoise ${noisy} -o ${file('rough.png')} --lambda 90 --max-iterations 1`;
  expect(run).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^warning: .*--max-iterations/),
  });
  expect(existsSync(file('rough.png'))).toBe(true);
});

test('a terminal gets a progress bar, which is erased', async () => {
  const { isTTY } = process.stderr;
  onTestFinished(() => void ((process.stderr.isTTY = isTTY), vi.unstubAllEnvs()));
  process.stderr.isTTY = true;
  vi.stubEnv('TERM', 'xterm');
  const { stderr } = await fusefit`denoise ${noisy}`;
  expect(stderr).toMatch(/[█░]{24} +\d+%/);
  expect(stderr.endsWith('\r\x1b[K')).toBe(true);
  expect((await fusefit`denoise ${noisy} --quiet`).stderr).toBe('');
});

test('a long stage shows the time that is left at its pace', () => {
  const { isTTY } = process.stderr;
  onTestFinished(
    () => void ((process.stderr.isTTY = isTTY), vi.unstubAllEnvs(), vi.restoreAllMocks()),
  );
  process.stderr.isTTY = true;
  vi.stubEnv('TERM', 'xterm');
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const now = vi.spyOn(performance, 'now').mockReturnValue(0);
  const draw = progressBar('a.tif');
  draw({ stage: 'denoising', fraction: 0 });
  now.mockReturnValue(60_000);
  draw({ stage: 'denoising', fraction: 0.25 });
  expect(write.mock.lastCall[0]).toContain('25%  3 min left  a.tif');
  clearProgress();
});

test('bar warns once, before it has finished, that a large shaded picture does not suit it', async () => {
  const shaded = addNoise(drawLandscape(1024, 512), 4);
  await writeImage(file('shaded.png'), {
    ...shaded,
    channels: 1,
    data: shaded.data.filter((_, at) => at % 3 === 0),
  });
  const { stderr } = await fusefit`denoise ${file('shaded.png')} --method bar --max-iterations 400`;
  expect(stderr.match(/^warning: \w+ \w+/gm)).toEqual([
    'warning: bar suits',
    'warning: Not converged',
  ]);
  expect(stderr).toContain('add --method bar-dct');
});
