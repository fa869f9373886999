import { expect, it, onTestFinished } from 'vitest';
import { cellSpectra } from '../../../../kernels/host/image/cell-spectra/index.js';
import { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { cosinesOf, halve } from '../../../support/cosine-reference.js';
import { largestDifference, noisyBlocks } from '../../../support/image-reference.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const square = (values, width, top, left, side) =>
  Array.from(
    { length: side ** 2 },
    (_, at) => values[(top + Math.floor(at / side)) * width + left + (at % side)],
  );

it('measures each cell as the plain cosine transform does', () => {
  const plane = noisyBlocks(32, 48).fill(0.5, 0, 4 * 48);
  const weights = Array.from({ length: 64 }, (_, index) => 1 + (index % 5));
  const workspace = new Workspace();
  onTestFinished(() => workspace.dispose());
  const measured = cellSpectra(workspace.float32(plane), 48, weights, workspace);
  expect([...measured.constantShare]).toEqual([0.25, 0.25, 0.25, 0, 0, 0]);

  for (let cell = 0; cell < 6; cell++) {
    const pixels = square(plane, 48, 16 * Math.floor(cell / 3), 16 * (cell % 3), 16);
    const patches = [0, 8].flatMap((top) =>
      [0, 8].map((left) => cosinesOf(square(pixels, 16, top, left, 8))),
    );
    const energies = weights.map((_, k) => k && sum(patches.map((cosines) => cosines[k] ** 2)) / 4);
    const coarse = cosinesOf(halve(pixels, [16, 16]));
    const lowest = sum([1, 2, 8, 9, 16].map((k) => (2 * coarse[k]) ** 2)) / 5;
    const weighted = (parity) =>
      sum(energies.map((energy, k) => (((k >> 3) + k) % 2 === parity ? energy * weights[k] : 0)));

    expect(
      largestDifference(
        measured.spectra.slice(64 * cell, 64 * cell + 64),
        energies.with(0, lowest),
      ),
    ).toBeLessThan(2e-6);
    const summary = ['mean', 'evenEnergy', 'oddEnergy', 'energy'].map(
      (name) => measured[name][cell],
    );
    expect(
      largestDifference(summary, [sum(pixels) / 256, weighted(0), weighted(1), sum(energies) / 63]),
    ).toBeLessThan(1e-5);
  }
});
