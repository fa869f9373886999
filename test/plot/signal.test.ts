import { inspect } from 'node:util';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { denoiseSignal, denoiseSignals } from '../../src/index.js';
import { plotMap, plotSharedBreaks, plotSignal } from '../../src/plot/index.js';
import {
  AWKWARD_NAMES,
  marksOf,
  parse,
  placeOf,
  readAxis,
  textsOf,
  verticesOf,
} from './support.js';

const y = [0, 0, null, 3, 3];
const result = await denoiseSignal(y, { lambda: 1 });

describe('plotSignal', () => {
  it('draws each point where the axes say, and the fit at its levels', async () => {
    const chart = await plotSignal(y, result, { positions: [10, 20, 25, 40, 50] });
    const [readX, readY] = [readAxis(chart, 'x'), readAxis(chart, 'y')];
    const points = marksOf(chart, 'dot')[0].map(placeOf);
    expect(points.map(({ x }) => readX(x))).toEqual([10, 20, 40, 50].map((x) => expect.closeTo(x)));
    expect(points.map(({ y }) => readY(y))).toEqual([0, 0, 3, 3].map((y) => expect.closeTo(y)));
    const line = verticesOf(marksOf(chart, 'line')[0][0]);
    expect([readY(line[0].y), readY(line.at(-1).y)]).toEqual([
      expect.closeTo(0.5),
      expect.closeTo(2.5),
    ]);
    expect(textsOf(chart)).toEqual(expect.arrayContaining(['position', 'value', 'λ = 1']));
  });

  it('draws falling dates from the earliest on, on an axis of dates', async () => {
    const positions = [2024, 2023, 2022, 2021, 2020].map((year) => new Date(Date.UTC(year, 0)));
    const chart = await plotSignal(y, result, { positions });
    expect(textsOf(chart, '[aria-label="x-axis tick label"] text').join()).toMatch(/2020.*2024/);
    const points = marksOf(chart, 'dot')[0]
      .map(placeOf)
      .sort((a, b) => a.x - b.x);
    expect(points.map(({ y }) => readAxis(chart, 'y')(y))).toEqual(
      [3, 3, 0, 0].map((y) => expect.closeTo(y)),
    );
  });

  it('marks outliers, and keeps a far one from flattening the rest', async () => {
    const noisy = Array.from({ length: 99 }, (_, i) => Math.sin(i * i)).with(50, -500);
    const chart = await plotSignal(noisy, await denoiseSignal(noisy, { method: 'steps' }));
    expect(textsOf(chart)).toContain('off scale');
    expect(readAxis(chart, 'y')(placeOf(marksOf(chart, 'dot')[1][0]).y)).toBeCloseTo(-2, 1);
  });

  it('draws values beyond a given range at its edges', async () => {
    const chart = await plotSignal(y, result, { yRange: [-1, 2] });
    expect(marksOf(chart, 'dot')[0].map((dot) => readAxis(chart, 'y')(placeOf(dot).y))).toEqual(
      [0, 0, 2, 2].map((y) => expect.closeTo(y)),
    );
    await expect(plotSignal(y, result, { yRange: [2, 2] })).rejects.toThrow(/two rising numbers/);
  });

  it('leaves room for long ticks, such as times in milliseconds', async () => {
    const chart = await plotSignal(y, result, {
      positions: [0, 1, 2, 3, 9].map((at) => 1.7e12 + at),
    });
    const [first, second] = parse(chart).querySelectorAll('[aria-label="x-axis tick label"] text');
    expect(placeOf(second).x - placeOf(first).x).toBeGreaterThan(8 * second.textContent.length);
  });

  it('lays groups end to end, with a line and a name for each', async () => {
    const options = { groups: ['1', '1', 'X', 'X', 'X'], positions: [5, 9, 1, 2, 3] };
    const chart = await plotSignal(y, result, options);
    const across = marksOf(chart, 'dot')[0].map((dot) => placeOf(dot).x);
    expect(across).toEqual(across.toSorted((left, right) => left - right));
    expect(marksOf(chart, 'line')[0]).toHaveLength(2);
    expect(textsOf(chart, '[aria-label="x-axis tick label"] text')).toEqual(['1', 'X']);
    expect(options.positions).toEqual([5, 9, 1, 2, 3]);
  });

  it('keeps a lone spike among a million points, in a small file', async () => {
    const long = new Float64Array(1e6).map((_, index) => Math.sin(index));
    long[654_321] = 50;
    const chart = await plotSignal(long, await denoiseSignal(long, { lambda: 5 }));
    const top = Math.min(...verticesOf(marksOf(chart, 'line')[0][0]).map(({ y }) => y));
    expect(readAxis(chart, 'y')(top)).toBeCloseTo(40, 1);
    expect(chart.svg.length).toBeLessThan(200_000);
  });

  it.each(AWKWARD_NAMES)('keeps %j as text, in a file that an XML reader opens', async (name) => {
    const labels = { title: name, xLabel: name, yLabel: name };
    const chart = await plotSignal(y, result, {
      ...labels,
      groups: [name, name, 2, 2, 2],
      width: 500,
    });
    expect(parse(chart).querySelector('script, #x')).toBeNull();
    expect(
      textsOf(chart).filter((text) => text === name.replace('\u0007', ' ')).length,
    ).toBeGreaterThan(2);
    expect(await sharp(Buffer.from(chart.svg)).metadata()).toMatchObject({
      format: 'svg',
      width: 500,
    });
  });

  it('gives a chart that prints in one line, and is its SVG in a string', async () => {
    const chart = await plotSignal([7], await denoiseSignal([7]), { width: 300, height: 200 });
    expect(inspect(chart)).toBe('[300 × 200 chart, in .svg]');
    expect(`${chart}`).toMatch(/^<svg .*<\/svg>$/s);
  });

  it.each([
    [[result, y], /takes the result of denoiseSignal, after the signal, but was given an array/],
    [[y, Promise.resolve(result)], /Await it first/],
    [[[1, 2], result], /y has 2 values, but needs 5/],
    [[y, result, { titel: 'a' }], /Did you mean "title"/],
    [[y, result, { title: 3 }], /title must be text/],
    [[y, result, { width: 20 }], /width must be .* at least/],
  ])('refuses bad input: %#', (args, message) =>
    expect(plotSignal(...args)).rejects.toThrow(message),
  );
});

describe('counts on a graph', async () => {
  const [counts, exposure] = [
    [90, 1, 20],
    [100, 10, 40],
  ];
  const structure = { kind: 'graph', edges: [[0, 1]] };
  const rates = await denoiseSignal(counts, { exposure, structure, lambda: 0 });

  it('are drawn as rates, in the order of their fit', async () => {
    const chart = await plotSignal(counts, rates, { exposure });
    const heights = marksOf(chart, 'dot')[0].map((dot) => readAxis(chart, 'y')(placeOf(dot).y));
    expect(heights).toEqual([0.1, 0.5, 0.9].map((rate) => expect.closeTo(rate)));
  });

  it('are mapped at their places, in the colours of the legend', async () => {
    const chart = await plotMap(rates, { x: [10, 20, null], y: [1, 3, 2] });
    const [dots, ...keys] = marksOf(chart, 'dot');
    expect(dots.map((dot) => readAxis(chart, 'x')(placeOf(dot).x))).toEqual(
      [10, 20].map((x) => expect.closeTo(x)),
    );
    expect(textsOf(chart).slice(-3)).toEqual(['rate', '0.9', '0.1']);
    expect(dots.map((dot) => dot.getAttribute('fill'))).toEqual(
      keys.map(([key]) => key.parentNode.getAttribute('fill')),
    );
  });
});

it('plotSharedBreaks gives each sample a row, cut at the breaks', async () => {
  const shared = await denoiseSignals([
    [0, 0, 0, 4, 4],
    [1, 1, 1, -3, -3],
  ]);
  const chart = await plotSharedBreaks(shared, {
    names: ['up', 'down'],
    positions: [10, 20, 30, 40, 50],
  });
  const [cells] = marksOf(chart, 'rect');
  const starts = cells.map((cell) => readAxis(chart, 'x')(Number(cell.getAttribute('x'))));
  expect(starts).toEqual([10, 35, 10, 35].map((x) => expect.closeTo(x, 0)));
  const redness = cells
    .map((cell) => cell.getAttribute('fill').match(/\d+/g))
    .map(([red, , blue]) => Math.sign(red - blue));
  expect(redness).toEqual([0, 1, 0, -1]);
  expect(textsOf(chart)).toEqual(expect.arrayContaining(['up', 'down']));
});
