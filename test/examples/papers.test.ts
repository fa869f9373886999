// Each script's quick run must show something that its paper claims.
import { readdirSync } from 'node:fs';
import { mean } from 'd3-array';
import { describe, expect, it } from 'vitest';
import { temporaryFolder } from '../support/folder.js';
import { runExample } from './run.js';

const pathOf = temporaryFolder();

const ON_ONE_THREAD = ['--import', new URL('one-thread.js', import.meta.url).href];

const cellsOf = (line) => line.split(/ *\| */).slice(1, -1);

/** A quick run's tables. Each is a function from a row's first cells to its figures, by column. */
async function quickTables(script, replicates, flags = []) {
  const args = ['--quick', '--replicates', String(replicates), ...flags];
  const { stdout, stderr } = await runExample(`papers/${script}`, args, pathOf(), ON_ONE_THREAD);
  expect(stderr).not.toMatch(/not converged/i);
  expect(stdout).not.toMatch(/NaN|Infinity|undefined/);
  return stdout.match(/(^\|.*\n)+/gm).map((table) => {
    const [headers, , ...rows] = table.trim().split('\n').map(cellsOf);
    expect(headers.join()).toMatch(/printed/);
    return (...labels) => {
      const row = rows.find((cells) => labels.every((label, at) => cells[at] === label));
      return Object.fromEntries(headers.map((header, at) => [header, parseFloat(row[at])]));
    };
  });
}

const CLAIMS = {
  'jang-table-2.js': {
    claim: 'HORSES is by far the best, and the simplest, where all coefficients are equal',
    replicates: 5,
    check([row]) {
      const horses = row('C3', 'horses');
      for (const penalty of ['ridge', 'lasso', 'elastic-net', 'oscar']) {
        expect(horses.MSE, penalty).toBeLessThan(row('C3', penalty).MSE / 2);
        expect(horses.df, penalty).toBeLessThan(row('C3', penalty).df / 2);
      }
    },
  },
  'mahmood-tables-1-9.js': {
    claim: 'smoothing at least halves the error where coefficients are smooth and p > n',
    replicates: 2,
    check([row]) {
      for (const table of ['6', '8']) {
        const plain = Math.min(row(table, 'lasso').error, row(table, 'elastic-net').error);
        expect(row(table, 'smooth-lasso').error).toBeLessThan(plain / 2);
        expect(row(table, 'sparse-ridge-fusion').error).toBeLessThan(plain / 2);
      }
    },
  },
  'she-table-1.js': {
    claim: 'DAW finds more of the true zeros and ties than the clustered lasso, at less error',
    replicates: 20,
    check([row]) {
      const examples = ['3.1', '3.2', '3.3'];
      const error = (method) => mean(examples, (example) => row(example, method)['test error']);
      for (const method of ['DAW, 1 round', 'DAW, 2 rounds']) {
        for (const example of examples) {
          expect(row(example, method)['proper sparsity']).toBeGreaterThan(
            row(example, 'clustered lasso')['proper sparsity'],
          );
        }
        expect(error(method)).toBeLessThan(error('clustered lasso'));
      }
    },
  },
  'dai-table-1.js': {
    claim: 'fused BAR has fewer false selections, fewer jumps and less bias than the fused lasso',
    replicates: 1,
    check(examples) {
      expect(examples).toHaveLength(5);
      for (const row of examples) {
        expect(row('TM, %')['fused BAR']).toBeGreaterThan(95);
        for (const measure of ['NOFS', 'NOJ', 'MAB']) {
          expect(row(measure)['fused BAR'], measure).toBeLessThan(row(measure)['fused lasso']);
        }
      }
    },
  },
  // The full run, with a tenth as many rows as columns, finds only the fused lasso's half of this.
  'yang-table-1.js': {
    claim: 'flipped signs harm the fused lasso, and the absolute one then does better',
    replicates: 2,
    flags: ['--flipped', '0,10'],
    check([row]) {
      for (const method of ['FL', 'AFL']) expect(row('0%', method).Corr_X).toBeGreaterThan(0.99);
      for (const measure of ['MSE_Y', 'MSE_X']) {
        const flipped = row('10%', 'FL')[measure];
        expect(flipped).toBeGreaterThan(1.5 * row('0%', 'FL')[measure]);
        expect(flipped).toBeGreaterThan(1.5 * row('10%', 'AFL')[measure]);
      }
      // Our extension.
      expect(row('10%', 'adaptive AFL').MSE_Y).toBeLessThan(row('10%', 'FL').MSE_Y / 4);
    },
  },
};

describe("the papers' scripts", () => {
  const files = readdirSync(new URL('../../examples/papers', import.meta.url));
  for (const script of files.filter((name) => name.endsWith('.js'))) {
    const { claim, replicates, flags, check } = CLAIMS[script];
    it(`${script}: ${claim}`, async () => check(await quickTables(script, replicates, flags)));
  }
});
