import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { denoiseImage } from '../../src/index.js';
import { measureChange } from '../../src/plot/change.js';
import { ImageReport } from '../../src/plot/image-report/index.js';
import { AWKWARD_NAMES, marksOf, open, readAxis, verticesOf } from './support.js';

const [name] = AWKWARD_NAMES;
const OUTCOME = { noise: 1, lambdas: [1], gap: 0, converged: true, iterations: 0, warnings: [] };

const random = seededRandom(1);
const NORMALS = Array.from({ length: 20_011 }, () => random.normal());

/** Normal noise about 100, whose deviation may depend on the sample's index. */
function noisy(shape, deviation, Type = Float32Array) {
  const { width, height, depth = 1, channels = 1 } = shape;
  const data = new Type(width * height * depth * channels).map(
    (_, at) => 100 + deviation(at) * NORMALS[at % NORMALS.length],
  );
  return { channels, ...shape, data };
}

/** As if all of the noise had been removed. */
function flattened(before, result = {}) {
  const after = { ...before, data: before.data.slice().fill(100) };
  return { name, method: 'tv', before, after, result: { ...before, ...OUTCOME, ...result } };
}

async function reportOn(...images) {
  const report = new ImageReport(images.length);
  await Promise.all(images.map((image, at) => report.add(at, image)));
  const html = report.html();
  const read = open(html);
  const values = read('dd');
  const facts = Object.fromEntries(read('dt').map((term, at) => [term, values[at]]));
  const pictures = [...html.matchAll(/base64,([^"]+)/g)].map(([, text]) =>
    sharp(Buffer.from(text, 'base64')),
  );
  return { html, read, facts, pictures };
}

/** The noise and the change, as read off the first chart. */
function curvesOf(html) {
  const chart = { svg: /<svg.*?<\/svg>/s.exec(html)[0] };
  const valueAt = readAxis(chart, 'y');
  return marksOf(chart, 'line').map(([path]) => verticesOf(path).map(({ y }) => valueAt(y)));
}

describe('the change', () => {
  const row = (values, rest) => ({ data: Float32Array.from(values), height: 1, ...rest });

  it('leaves out alpha, and pixels that are masked, transparent, NaN or nodata', () => {
    const shape = { width: 6, channels: 2, nodata: -1 };
    const before = row([3, 1, 4, 1, 50, 1, 50, 0, NaN, 1, -1, 1], shape);
    const [after, mask] = [row(Array(12).fill(0), shape), Uint8Array.of(1, 1, 0, 1, 1, 1)];
    expect(measureChange({ before, after, mask })).toBe(Math.sqrt(25 / 2));
  });

  it('leaves out a pixel for one missing colour, but not for one missing band', () => {
    const of = (bands) => {
      const [before, after] = [
        [2, 2, NaN],
        [0, 0, NaN],
      ].map((values) => row(values, { width: 1, channels: 3, bands }));
      return measureChange({ before, after });
    };
    expect([of(false), of(true)]).toEqual([NaN, 2]);
  });
});

describe('a report on images', () => {
  it('shows a large one whole, and exactly where it changed most', async () => {
    const before = noisy({ width: 700, height: 4 }, (at) => (at % 700 > 640 ? 20 : 2), Uint8Array);
    const { read, pictures } = await reportOn(flattened(before));
    expect(read('h2')).toEqual([name]);
    expect(read('figcaption').join()).toMatch(/over 3 × 3 pixels.*column 384 and row 0, at 100%/);
    const [shown, after, removed] = await Promise.all(
      pictures.slice(3).map((picture) => picture.toColourspace('b-w').raw().toBuffer()),
    );
    expect([...shown]).toEqual([...before.data.filter((_, at) => at % 700 >= 384)]);
    expect(new Set(after)).toEqual(new Set([100]));
    expect([...removed].map((grey) => Math.sign(grey - 128))).toEqual(
      [...shown].map((grey) => Math.sign(grey - 100)),
    );
  });

  it('names the method, and gives a duality gap only where there is one', async () => {
    const before = noisy({ width: 24, height: 24 }, () => 10);
    const reportBy = async (method, options) => {
      const { image: after, ...outcome } = await denoiseImage(before, { method, ...options });
      return reportOn({ name, method, before, after, result: { ...before, ...outcome } });
    };
    const { facts, read } = await reportBy('tv', { lambda: 90, maxIterations: 1 });
    expect(facts).toMatchObject({ method: 'tv', converged: 'NO' });
    expect(Number(facts['duality gap'])).toBeGreaterThan(0);
    expect(read('.warning')).toEqual([expect.stringContaining('Not converged')]);
    const cosines = await reportBy('bar-dct');
    expect(cosines.facts.method).toBe('bar-dct');
    expect(cosines.html).not.toMatch(/duality|converged|iterations/);
    expect((await reportBy('bar')).html).not.toContain('duality');
  });

  it('charts a stack by plane, past an empty one, and shows the most changed', async () => {
    const deviations = [NaN, 4, 8, 20, 12];
    const before = noisy({ width: 64, height: 64, depth: 5 }, (at) => deviations[at >> 12]);
    const { html, read, facts } = await reportOn(flattened(before, { stack: 'volume' }));
    expect(facts.method).toBe('tv, as a volume');
    expect(read('figcaption').at(-1)).toContain('All of plane 3');
    const shares = curvesOf(html).map((curve) =>
      curve.map((value, at) => value / deviations[at + 1]),
    );
    expect(shares).toEqual(Array(2).fill(Array(4).fill(expect.closeTo(1, 0.7))));
  });

  it('finds the most changed band of that plane, and never takes alpha for it', async () => {
    const shape = { width: 8, height: 8, depth: 2, channels: 3, bands: true, alphaBand: 0 };
    const before = noisy(shape, (at) => [30, 1, at < 192 ? 2 : 9][at % 3]);
    const { read } = await reportOn(flattened(before));
    expect(read('.wide svg')).toHaveLength(2);
    expect(read('figcaption').at(-1)).toContain('All of band 2 of plane 1');
  });

  it('ranks a long batch, and keeps pictures of only the most changed', async () => {
    const before = noisy({ width: 4, height: 4 }, () => 10);
    const images = Array.from({ length: 26 }, (_, at) => ({
      ...flattened(before, { noise: 1 + ((7 * at) % 26) }),
      name: `${at}`,
    }));
    const { html, read, pictures } = await reportOn(...images);
    expect(read('h2')).toEqual(images.map((image) => image.name));
    expect(read('td:nth-child(2)').map(Number)).toEqual(images.map((_, at) => at + 1));
    const bare = html
      .split('<h2>')
      .slice(1)
      .filter((section) => !section.includes('<img'));
    expect(bare.map((section) => parseInt(section))).toEqual([11, 22]);
    expect((await pictures[0].metadata()).format).toBe('jpeg');
  });

  it('spends under 150 kB on a small, noisy picture in a batch', async () => {
    const report = new ImageReport(21);
    await report.add(
      0,
      flattened(noisy({ width: 400, height: 400, channels: 3 }, () => 20, Uint8Array)),
    );
    expect(report.html().length).toBeLessThan(150_000);
  });
});
