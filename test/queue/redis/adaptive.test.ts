import { afterAll, expect, test } from 'vitest';
import { crossValidate, stabilitySelection } from '../../../src/index.js';
import { connect } from '../../../src/queue/index.js';
import { Cluster } from '../cluster.js';
import { findings, problem } from '../problems.js';

const cluster = new Cluster();
afterAll(() => cluster.stop());

test("workers use each fold's adaptive weights and start, refit folds, and fit half-samples", async () => {
  await cluster.start();
  await cluster.worker();
  const queue = await connect(cluster.url);
  const data = problem(40, 60);
  try {
    for (const penalty of ['lasso', 'fused-lasso', 'absolute-fused-lasso']) {
      const options = { penalty, adaptive: true, gridSize: 3, folds: 3 };
      const before = await cluster.client.get('fusefit:grids:id');
      const remote = await crossValidate(...data, { ...options, queue });
      expect(findings(remote)).toEqual(findings(await crossValidate(...data, options)));
      expect(await cluster.client.get('fusefit:grids:id')).not.toBe(before);
    }
    for (const own of [{ adaptive: true, lambda1: 5 }, { penalty: 'fused-lasso' }]) {
      const options = { ...own, halfSamples: 4 };
      const before = await cluster.client.get('fusefit:grids:id');
      const remote = await stabilitySelection(...data, { ...options, queue });
      expect(remote).toEqual(await stabilitySelection(...data, options));
      expect(await cluster.client.get('fusefit:grids:id')).not.toBe(before);
    }
    const table = { y: data[1], g: data[1].map((_, row) => row % 5), x: data[1].map(Math.round) };
    const fused = { response: 'y', fuse: { g: 'all' }, lambda: 2, halfSamples: 4 };
    expect(await stabilitySelection(table, { ...fused, queue })).toEqual(
      await stabilitySelection(table, fused),
    );
    const relaxed = { relax: true, gridSize: 3, folds: 3, predictions: true };
    const remote = await crossValidate(...data, { ...relaxed, queue });
    expect(remote).toEqual(await crossValidate(...data, relaxed));
  } finally {
    await queue.close();
  }
});
