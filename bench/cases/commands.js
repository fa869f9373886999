// Whole commands on tables, each from a new process. Commands on images are in photographs.js.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { coldCommand } from '../measure.js';
import { shape } from '../regression/shapes.js';
import { simulateProfile } from '../signals/profiles.js';

const lines = (count, line) => Array.from({ length: count }, (_, at) => `${line(at)}\n`).join('');

/** Genotypes cut from correlated normal columns, and cases where three blocks of them add up to more than 0. */
function writeFileset(stem, rows, columns) {
  const { X, y } = shape(rows, columns, { blocks: true, neighbours: 0.5, loss: 'logistic' });
  const bytes = Math.ceil(rows / 4);
  const bed = new Uint8Array(3 + columns * bytes);
  bed.set([0x6c, 0x1b, 1]);
  X.data.forEach((value, at) => {
    const [sample, variant] = [Math.floor(at / columns), at % columns];
    const code = value > 1.3 ? 0 : value > 0 ? 2 : 3;
    bed[3 + variant * bytes + (sample >> 2)] |= code << (2 * (sample & 3));
  });
  writeFileSync(`${stem}.bed`, bed);
  writeFileSync(
    `${stem}.bim`,
    lines(columns, (at) => `1 rs${at} 0 ${1000 * (at + 1)} A G`),
  );
  writeFileSync(
    `${stem}.fam`,
    lines(rows, (at) => `f${at} s${at} 0 0 1 ${y[at] + 1}`),
  );
}

function writeTable(path, rows, columns) {
  const { X, y } = shape(rows, columns, { blocks: columns === 1000 });
  const header = ['y', ...Array.from({ length: columns }, (_, at) => `x${at}`)];
  const cells = (row) => [y[row], ...X.data.subarray(row * columns, (row + 1) * columns)];
  const body = lines(rows, (row) => cells(row).map((value) => value.toFixed(5)));
  writeFileSync(path, `${header}\n${body}`);
  return y.reduce((sum, value) => sum + value ** 2, 0) / rows;
}

/** `prepare` writes the input in a folder, and gives the command's words and a check of its JSON. */
const timed = (prepare) => () => {
  const folder = mkdtempSync(join(tmpdir(), 'fusefit-bench-'));
  try {
    const { words, check } = prepare((name) => join(folder, name));
    const { timing, output } = coldCommand(...words, '--json');
    return { ...timing, accuracy: check(JSON.parse(output)) };
  } finally {
    rmSync(folder, { recursive: true });
  }
};

const fitOfTable = (rows, columns, penalty) =>
  timed((pathOf) => {
    const variance = writeTable(pathOf('table.csv'), rows, columns);
    const check = ({ crossValidation: { mean } }) => {
      assert(mean < variance);
      return `held-out error ${(mean / variance).toFixed(2)} of the variance`;
    };
    return { words: ['fit', pathOf('table.csv'), '-r', 'y', '-p', penalty], check };
  });

const fitOfGenotypes = timed((pathOf) => {
  writeFileset(pathOf('study'), 600, 1000);
  const check = ({ crossValidation: { auc } }) => {
    assert(auc > 0.7);
    return `held-out AUC ${auc.toFixed(3)}; the aim is 30 s`;
  };
  const flags = ['--penalty', 'absolute-fused-lasso', '--loss', 'logistic'];
  return { words: ['fit', pathOf('study.bed'), ...flags], check };
});

const segmentOfProfile = timed((pathOf) => {
  const scene = { groups: 1, size: 100_000, every: 2000, lengths: [30, 150], sizes: [2, 4] };
  const { y, breaks } = simulateProfile(scene, 1);
  writeFileSync(pathOf('profile.csv'), `y\n${lines(y.length, (at) => y[at].toFixed(4))}`);
  const check = ({ segments }) => {
    assert(Math.abs(segments.length - 1 - breaks.length) < 0.1 * breaks.length);
    return `${segments.length - 1} breaks, of ${breaks.length}`;
  };
  return { words: ['segment', pathOf('profile.csv')], check };
});

export default {
  'cold command: fit, a lasso on 100 × 20': fitOfTable(100, 20, 'lasso'),
  'cold command: fit, a lasso on 500 × 1,000': fitOfTable(500, 1000, 'lasso'),
  'cold command: fit, a fused lasso on 500 × 1,000': fitOfTable(500, 1000, 'fused-lasso'),
  'cold command: fit, the PLINK example on 600 × 1,000': fitOfGenotypes,
  'cold command: segment, 100,000 points': segmentOfProfile,
};
