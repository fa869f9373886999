import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { denoiseSignal } from '../../../src/index.js';
import { distance, dot, drawCount, invert, series, sum } from '../../support/signal.js';

const graph = (edges) => ({ kind: 'graph', edges });
const SIDE = 20;
const lattice = graph(
  series(SIDE * SIDE, (node) => [
    [node, node + SIDE],
    [node, node % SIDE < SIDE - 1 ? node + 1 : Infinity],
  ])
    .flat()
    .filter(([, to]) => to < SIDE * SIDE),
);
const isInside = (node) => Math.hypot((node % SIDE) - 8, Math.floor(node / SIDE) - 9) < 6;

describe('on a small graph', () => {
  const { normal, uniform } = seededRandom(1);
  const edges = series(20, (edge) => [edge % 12, (edge + 1 + Math.floor(5 * uniform())) % 12]);
  const [weights, fusionWeights] = [12, 20].map((length) => series(length, () => 0.5 + uniform()));
  const y = series(12, (node) => 3 * Number(node < 6) + normal());
  const options = { structure: graph(edges), weights, fusionWeights, lambda: 0.4 };

  it('tv agrees with ascent on its dual', async () => {
    const [x, flows] = [[...y], edges.map(() => 0)];
    for (let sweep = 0; sweep < 2000; sweep++) {
      edges.forEach(([a, b], edge) => {
        const [free, limit] = [
          flows[edge] + (x[a] - x[b]) / (1 / weights[a] + 1 / weights[b]),
          0.4 * fusionWeights[edge],
        ];
        const change = Math.max(-limit, Math.min(limit, free)) - flows[edge];
        flows[edge] += change;
        x[a] -= change / weights[a];
        x[b] += change / weights[b];
      });
    }
    const { values, regions } = await denoiseSignal(y, options);
    expect(distance(values, x)).toBeLessThan(1e-9);
    expect(regions.length).toBe(new Set(x.map((value) => value.toFixed(7))).size);
    expect(regions.flatMap(({ members }) => members).sort((a, b) => a - b)).toEqual([...y.keys()]);
    for (const { value, members } of regions)
      expect(members.map((node) => values[node])).toEqual(members.map(() => value));
  });

  it('smooth solves its normal equations', async () => {
    const matrix = series(12, (a) => series(12, (b) => (a === b ? weights[a] : 0)));
    edges.forEach((ends, edge) => {
      for (const a of ends)
        for (const b of ends) matrix[a][b] += (a === b ? 0.4 : -0.4) * fusionWeights[edge];
    });
    const x = invert(matrix).map((row) =>
      dot(
        row,
        y.map((value, node) => value * weights[node]),
      ),
    );
    expect(
      distance((await denoiseSignal(y, { ...options, method: 'smooth' })).values, x),
    ).toBeLessThan(1e-8);
  });
});

it('counts on a path are fitted as on a chain', async () => {
  const [y, exposure] = [
    [0, 2, 1, 30, 9, 14],
    [10, 20, 5, 60, 10, 30],
  ];
  const chain = await denoiseSignal(y, { exposure, lambda: 2 });
  const path = await denoiseSignal(y, {
    exposure,
    lambda: 2,
    structure: graph(series(5, (i) => [i, i + 1])),
  });
  expect(distance(path.values, chain.values)).toBeLessThan(1e-12);
  expect(path.objective).toBeCloseTo(chain.objective, 10);
});

it.each(['tv', 'smooth'])(
  '%s fills an unobserved node from its neighbours, and leaves an isolated one',
  async (method) => {
    const structure = graph([
      [0, 1],
      [1, 2],
    ]);
    const { values, warnings } = await denoiseSignal([2, null, 2, 8, null], {
      method,
      structure,
      lambda: 1,
    });
    expect(distance(values, [2, 2, 2, 8, 4])).toBeLessThan(1e-8);
    expect(warnings).toEqual([expect.stringMatching(/No path.*1 node.*4/)]);
  },
);

it.each([
  ['tv', 'squared'],
  ['smooth', 'squared'],
  ['tv', 'poisson'],
])('the lambda chosen for %s under the %s loss is near the best', async (method, loss) => {
  const random = seededRandom(2);
  const truth = series(SIDE * SIDE, (node) => (isInside(node) ? 3 : 1));
  const exposure = loss === 'poisson' ? truth.map(() => 0.5 + 5 * random.uniform()) : undefined;
  const y = truth.map((level, node) =>
    node % 13 === 0
      ? null
      : exposure
        ? drawCount(random, level * exposure[node])
        : level + random.normal(),
  );
  const errorAt = async (lambda) => {
    const { values } = await denoiseSignal(y, {
      method,
      loss,
      exposure,
      structure: lattice,
      lambda,
    });
    return sum(truth.map((level, node) => (level - values[node]) ** 2));
  };
  const errors = await Promise.all(series(12, (step) => errorAt(2 ** (step / 2 - 3))));
  expect(await errorAt(undefined)).toBeLessThan(1.25 * Math.min(...errors));
});

it.each([
  [{ structure: graph([[0, 2]]) }, /edges/],
  [{ structure: graph([[0, 1]]), method: 'steps' }, /"tv" or "smooth"/],
  [{ structure: graph([[0, 1]]), groups: [1, 1] }, /groups must be left out/],
  [{ fusionWeights: [1] }, /unless a structure/],
])('%j is refused', (options, message) =>
  expect(denoiseSignal([1, 2], options)).rejects.toThrow(message),
);
