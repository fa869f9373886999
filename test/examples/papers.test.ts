import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { temporaryFolder } from '../support/folder.js';
import { runExample } from './run.js';

const pathOf = temporaryFolder();
const scripts = readdirSync(new URL('../../examples/papers', import.meta.url)).filter((name) =>
  name.endsWith('.js'),
);

/** The cells of a quick run's tables, a list for each row. */
async function quickRows(script, ...args) {
  const { stdout, stderr } = await runExample(`papers/${script}`, ['--quick', ...args], pathOf());
  expect(stderr).not.toMatch(/not converged/i);
  return stdout.match(/^\| (?!-).*/gm).map((row) =>
    row
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );
}

describe("the papers' scripts", () => {
  it.each(scripts)('%s prints its figures beside the printed ones', async (script) => {
    const rows = await quickRows(script);
    expect(rows[0].join()).toMatch(/printed/i);
    expect(rows.length).toBeGreaterThan(2);
    expect(rows.flat().filter((cell) => /NaN|Infinity|undefined/.test(cell))).toEqual([]);
  });
});
