import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { temporaryFolder } from '../support/folder.js';
import { runExample } from './run.js';

const pathOf = temporaryFolder();

/** Gives what an example printed, having checked that each picture it names opens and is not blank. */
async function run(script, ...args) {
  const { stdout, stderr } = await runExample(script, args, pathOf());
  expect(stderr).toBe('');
  const written = stdout.match(/output\/[\w-]+\.\w+/g);
  for (const file of written)
    expect((await sharp(pathOf(file)).stats()).entropy).toBeGreaterThan(0.1);
  return stdout;
}

const numbersIn = (text, pattern) => text.match(pattern).slice(1).map(Number);

describe('the examples', () => {
  it('take most of the noise out of a large image', async () => {
    const [before, after] = numbersIn(
      await run('large-image.js', '0.25'),
      /(\S+) before, (\S+) after/,
    );
    expect(before).toBeCloseTo(20, 0);
    expect(after).toBeLessThan(before / 4);
  });

  it('super-resolve shifted frames, which beats enlarging one', async () => {
    const [enlarged, found] = numbersIn(
      await run('super-resolution.js', '32'),
      /(\S+) dB enlarged, (\S+) dB/,
    );
    expect(found).toBeGreaterThan(enlarged + 3);
  });

  it('reconstruct a slice from few angles', async () => {
    expect(numbersIn(await run('tomography.js', '32'), /PSNR: (\S+) dB/)[0]).toBeGreaterThan(28);
  });

  it('tune a fused lasso that beats the plain one', async () => {
    const [fused, lasso] = numbersIn(
      await run('cross-validation.js'),
      /(\S+) fused, (\S+) for the/,
    );
    expect(fused).toBeLessThan(lasso / 10);
  });

  it('find the three simulated changes of copy number, and no other', async () => {
    expect((await run('copy-number.js')).match(/^(Gain|Loss).* Mb/gm)).toEqual([
      'Gain on chromosome 1, 50.0 to 89.5 Mb',
      'Loss on chromosome 3, 0.0 to 149.5 Mb',
      'Gain on chromosome 4, 50.0 to 57.0 Mb',
    ]);
  });

  it('find a change of copy number in a table', async () => {
    const ratio = (probe) => (probe < 50 ? 0 : 1) + 0.01 * Math.sin(probe ** 2);
    const rows = Array.from({ length: 80 }, (_, probe) => `X,${probe * 1e6},${ratio(probe)}`);
    const table = pathOf('ratios.csv', ['chromosome,position,tumour', ...rows].join('\n'));
    expect(await run('copy-number.js', table, 'tumour')).toContain(
      'Gain on chromosome X, 50.0 to 79.0 Mb: 4.0 copies',
    );
  });

  it('find that the Earth has lately warmed by about 0.2 °C a decade', async () => {
    const [rate] = numbersIn(await run('trend-filter.js'), /(\S+) °C a decade\nWrote/);
    expect(rate).toBeCloseTo(0.2, 1);
  });
});
