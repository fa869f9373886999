import assert from 'node:assert/strict';
import { appendFileSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { compareSizes } from '../measure.js';

const COLUMNS = 700;
const ROWS = 2800;

/** Seven decimals that look random, and can be worked out again for the check. */
const cellAt = (index) => (Math.imul(index + 1, 2654435761) % 1e7) / 1e7;

function writeSpectra(path, rows) {
  const line = (cell) => `${Array.from({ length: COLUMNS }, (_, column) => cell(column))}\n`;
  appendFileSync(
    path,
    line((column) => `nm${1100 + 2 * column}`),
  );
  for (let row = 0; row < rows; row++) {
    appendFileSync(
      path,
      line((column) => cellAt(row * COLUMNS + column)),
    );
  }
}

export default {
  async 'readTable, a CSV of 200 MB'() {
    const { readTable } = await import('fusefit/node');
    const folder = mkdtempSync(join(tmpdir(), 'fusefit-'));
    const prepare = (scale) => {
      const path = join(folder, `${scale}.csv`);
      writeSpectra(path, scale * ROWS);
      return async () => ({ path, scale, ...(await readTable(path)).matrix() });
    };
    const check = ({ path, scale, data }) => {
      assert.equal(data.length, scale * ROWS * COLUMNS);
      assert(data.every((value, index) => value === cellAt(index)));
      return `all ${data.length} values of ${Math.round(statSync(path).size / 1e6)} MB exact`;
    };
    try {
      return await compareSizes(prepare, check, { repeats: 1 });
    } finally {
      rmSync(folder, { recursive: true });
    }
  },
};
