import { describe, expect, it } from 'vitest';
import { GraphProx } from '../../kernels/host/prox/graph/index.js';
import { withWorkspace } from '../../kernels/runtime/wasm/workspace.js';
import { seededRandom } from '../../src/core/random.js';
import { graphFusion } from '../../src/penalties/graph-fusion.js';
import { readStructure } from '../../src/structures/index.js';
import { distance } from '../support/regression.js';

/** Coordinate ascent on the dual, run until it stands still. */
function slowProx(values, edges, capacities, masses = values.map(() => 1)) {
  const x = [...values];
  const flows = edges.map(() => 0);
  for (let moved = Infinity; moved > 1e-13;) {
    moved = 0;
    edges.forEach(([i, j], edge) => {
      const wanted = flows[edge] + (x[i] - x[j]) / (1 / masses[i] + 1 / masses[j]);
      const change = Math.max(-capacities[edge], Math.min(capacities[edge], wanted)) - flows[edge];
      flows[edge] += change;
      x[i] -= change / masses[i];
      x[j] += change / masses[j];
      moved = Math.max(moved, Math.abs(change));
    });
  }
  return x;
}

describe('graph fusion', () => {
  it('matches a slow prox, call after call, on graphs with loops, repeats and zero weights', async () => {
    const random = seededRandom(1);
    const below = (count) => Math.floor(random.uniform() * count);
    for (let trial = 0; trial < 150; trial++) {
      const size = 1 + below(30);
      const edges = Array.from({ length: below(3 * size) }, () => [below(size), below(size)]);
      const weights = Float64Array.from(edges, () => below(4));
      const structure = await readStructure({ kind: 'graph', edges }, { count: size, of: 'x' });
      withWorkspace((workspace) => {
        const fusion = graphFusion(structure, weights, workspace);
        for (const lambda of [0.25, 1e12, 0.5, 0.5, 1e-9, 0, 1]) {
          // Whole numbers put many edges exactly on the point of fusing.
          const input = Array.from({ length: size }, () =>
            trial % 2 ? below(5) : 3 * random.normal(),
          );
          const expected = slowProx(
            input,
            edges,
            weights.map((weight) => lambda * weight),
          );
          const x = workspace.float64(input);
          fusion.prox(x, lambda);
          expect(distance(x, expected)).toBeLessThan(1e-9);
          const [low, high] = [
            [-1, 2],
            [-Infinity, 0],
            [0, Infinity],
          ][trial % 3];
          const beyond = (value) => Math.max(value - high, 0) + Math.min(value - low, 0);
          const partial = workspace.float64(input);
          fusion.prox(partial, lambda, low, high);
          expect(distance(partial.map(beyond), expected.map(beyond))).toBeLessThan(1e-9);
          const fused = edges.filter(
            ([i, j], edge) => weights[edge] > 0 && Math.abs(expected[i] - expected[j]) < 1e-11,
          );
          if (lambda > 0.1) expect(fused.filter(([i, j]) => x[i] !== x[j])).toEqual([]);
        }
      });
    }
  });

  it('follows inputs that drift, so that clusters split and join, on nodes of unequal mass', () => {
    const random = seededRandom(2);
    const [side, size] = [7, 49];
    const edges = Array.from({ length: size }, (_, at) => [
      ...(at % side > 0 ? [[at - 1, at]] : []),
      ...(at >= side ? [[at - side, at]] : []),
    ]).flat();
    const ends = Int32Array.from(edges.flat());
    for (const [low, high] of [
      [0, 0],
      [-0.3, 0.2],
      [0, Infinity],
    ]) {
      const weights = Float64Array.from(edges, () => 0.5 + random.uniform());
      const masses = Float64Array.from({ length: size }, () => Math.exp(random.normal()));
      const beyond = (value) => Math.max(value - high, 0) + Math.min(value - low, 0);
      withWorkspace((workspace) => {
        const prox = new GraphProx(workspace, { size, ends, weights, masses });
        let input = Array.from(masses, () => random.normal());
        for (let call = 0; call < 30; call++) {
          input = input.map((value) => value + 0.5 ** (call % 10) * random.normal());
          const lambda = 0.5 * 1.2 ** random.normal();
          const capacities = weights.map((weight) => lambda * weight);
          const x = workspace.float64(input);
          prox.apply(x, lambda, low, high);
          const expected = slowProx(input, edges, capacities, masses).map(beyond);
          expect(distance(x.map(beyond), expected)).toBeLessThan(1e-9);
        }
      });
    }
  });

  it('labels equal coefficients alike only where edges join them', async () => {
    const edges = [
      [3, 1],
      [1, 4],
      [0, 2],
      [4, 5],
    ];
    const structure = await readStructure({ kind: 'graph', edges }, { count: 6, of: 'x' });
    withWorkspace((workspace) => {
      const fusion = graphFusion(structure, Float64Array.of(1, 1, 0, 2), workspace);
      const x = Float64Array.of(7, 7, 7, 7, 7, 4);
      const labels = workspace.int32(6);
      expect(fusion.label(x, labels)).toBe(4);
      expect([...labels]).toEqual([0, 1, 2, 1, 1, 3]);
      expect(fusion.value(x)).toBe(6);
    });
  });
});
