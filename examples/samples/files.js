// Simulated files in the formats that are not plain tables, written to the working folder.
import { writeFileSync } from 'node:fs';
import { range, seeded, writeLines, writeRows } from '../support/simulate.js';

/** Counts of words in mails, as a sparse matrix. The first four words are common in spam. */
function writeMails() {
  const { poisson, uniform } = seeded(1);
  const words = 'free winner prize urgent meeting report lunch draft today thanks'.split(' ');
  const mails = range(150).map(() => ({ spam: uniform() < 0.4 ? 'yes' : 'no' }));
  const entries = mails.flatMap(({ spam }, row) =>
    words.flatMap((_, column) => {
      const count = poisson(column >= 4 ? 0.3 : spam === 'yes' ? 0.7 : 0.1);
      return count > 0 ? `${row + 1} ${column + 1} ${count}` : [];
    }),
  );
  writeLines('words.mtx', [
    '%%MatrixMarket matrix coordinate integer general',
    `${mails.length} ${words.length} ${entries.length}`,
    ...entries,
  ]);
  writeLines('words.txt', words);
  writeRows('mails.csv', mails);
}

/** A PLINK fileset of cases and controls. Four neighbouring variants raise risk and height. */
function writeStudy() {
  const { normal, uniform } = seeded(2);
  const variants = range(30);
  const samples = range(200).map((index) => {
    const copies = variants.map(() => Number(uniform() < 0.3) + Number(uniform() < 0.3));
    const burden = copies.slice(5, 9).reduce((sum, count) => sum + count) - 2.4;
    return { FID: `F${index + 1}`, IID: `S${index + 1}`, copies, burden, ancestry: normal() };
  });

  // A .bed file packs four samples into a byte, with these codes for 0, 1 and 2 copies.
  const CODES = [0b11, 0b10, 0b00];
  const bytes = variants.flatMap((variant) =>
    range(samples.length / 4).map((byte) =>
      samples
        .slice(4 * byte, 4 * byte + 4)
        .reduce((packed, { copies }, at) => packed | (CODES[copies[variant]] << (2 * at)), 0),
    ),
  );
  writeFileSync('study.bed', Uint8Array.of(0x6c, 0x1b, 0x01, ...bytes));
  writeLines(
    'study.bim',
    variants.map((index) => `${index < 15 ? 1 : 2} rs${101 + index} 0 ${5000 * (index + 1)} A G`),
  );
  writeLines(
    'study.fam',
    samples.map(({ FID, IID, burden }) => `${FID} ${IID} 0 0 0 ${burden + normal() > 0 ? 2 : 1}`),
  );

  const writeColumn = (file, name, valueOf) =>
    writeRows(
      file,
      samples.map((row) => ({ FID: row.FID, IID: row.IID, [name]: valueOf(row).toFixed(2) })),
      ' ',
    );
  writeColumn('traits.txt', 'height', (row) => 170 + 3 * (row.burden + row.ancestry + normal()));
  writeColumn('ancestry.txt', 'PC1', (row) => row.ancestry);
}

writeMails();
writeStudy();

// A spreadsheet's export: a title, semicolons, decimal commas, currencies and a total.
writeLines('sales.csv', [
  'Sales by day',
  '',
  'day;shop;revenue;discount',
  '30.01.2024;North;1.204,50 €;5%',
  '31.01.2024;South;980,00 €;NA',
  '01.02.2024;North;1.410,25 €;10%',
  'Total;;3.594,75 €;',
]);
