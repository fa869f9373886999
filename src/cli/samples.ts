// PLINK's files of phenotypes and covariates: a family, an individual, and then values.
import { looksNumeric } from '../core/cells/amounts.js';
import { FusefitError } from '../core/errors.js';
import type { PlinkData } from '../io/plink.js';
import { readTable, type ReadTableOptions } from '../io/table/read.js';
import type { Table } from '../io/table/table.js';
import { openSource } from '../regression/tables/open.js';
import type { Source } from '../regression/tables/source.js';
import type { TableFlags } from './options.js';
import { warn } from './output.js';

type Samples = PlinkData['samples'];

interface SampleFile {
  table: Table;
  /** The columns that hold values. */
  columns: string[];
  /** The table's row for each sample of the fileset, or −1. */
  rows: number[];
}

const [FAMILY, INDIVIDUAL] = [/^#?FID$/i, /^#?IID$/i];
/** PLINK 2 may write these after the two IDs. */
const PEDIGREE = /^(SID|PAT|MAT)$/i;
const MISSING = /^-9([.,]0*)?$/;

const keyOf = (family: string, id: string): string => `${family} ${id}`;

/** The IDs may be numbers or words, so the usual test for a header does not work. */
async function openWithHeader(
  path: string,
  samples: Samples,
  options: ReadTableOptions,
): Promise<Table> {
  const bare = await readTable(path, { ...options, header: false });
  const first = bare.columns.slice(0, 3).map((name) => bare.labels(name)[0]);
  const isSample = samples.some(({ family, id }) => family === first[0] && id === first[1]);
  const hasHeader =
    first.some((cell) => INDIVIDUAL.test(cell)) || (!isSample && !first.some(looksNumeric));
  return hasHeader ? readTable(path, { ...options, header: true }) : bare;
}

function matchSamples(table: Table, samples: Samples): SampleFile {
  const { columns, file } = table;
  const named = columns.find((name) => INDIVIDUAL.test(name));
  const individual = named ?? columns.at(1);
  const family = named ? columns.find((name) => FAMILY.test(name)) : columns[0];
  const values = columns.filter(
    (name) => ![family, individual].includes(name) && !PEDIGREE.test(name),
  );
  const refuse = (problem: string): FusefitError =>
    new FusefitError('INVALID_FILE', `${file} ${problem}`);
  if (individual === undefined || values.length === 0) {
    throw refuse(
      'has no values. Give each row a family ID, an individual ID, and then its values.',
    );
  }
  if (!family && new Set(samples.map(({ id }) => id)).size < samples.length) {
    throw refuse('has no FID column, but families of the .fam file share individual IDs. Add one.');
  }
  const families = family ? table.labels(family) : [];
  const rowOf = new Map<string, number>();
  table.labels(individual).forEach((id, row) => {
    const key = keyOf(families[row] ?? '', id);
    if (rowOf.has(key)) {
      throw table.cellError(
        row,
        individual,
        `the sample "${key.trim()}" is listed twice. Keep one row.`,
      );
    }
    rowOf.set(key, row);
  });
  const rows = samples.map(
    (sample) => rowOf.get(keyOf(family ? sample.family : '', sample.id)) ?? -1,
  );
  if (rows.some((row) => row >= 0)) return { table, columns: values, rows };
  throw refuse(
    `has none of the fileset's samples, such as "${keyOf(samples[0].family, samples[0].id)}". Give each row the family and individual IDs of the .fam file.`,
  );
}

async function openSampleFile(
  path: string,
  samples: Samples,
  { decimal, encoding, delimiter }: ReadTableOptions,
): Promise<SampleFile> {
  const open = async (split?: string): Promise<SampleFile> =>
    matchSamples(
      await openWithHeader(path, samples, { decimal, encoding, delimiter: split }),
      samples,
    );
  // PLINK lets tabs and spaces mix, in which case neither alone splits the rows well.
  const attempts = await Promise.allSettled([open(delimiter), open(delimiter ?? ' ')]);
  const found = attempts.flatMap((attempt) =>
    attempt.status === 'fulfilled' ? attempt.value : [],
  );
  const [best] = found.sort((a, b) => b.columns.length - a.columns.length);
  if (!best) throw (attempts[0] as PromiseRejectedResult).reason;
  warn(best.table.warnings);
  const absent = best.rows.filter((row) => row < 0).length;
  if (absent > 0) warn([`${path} has no row for ${absent} of the ${samples.length} samples.`]);
  return best;
}

/**
 * The values of each sample of a fileset, in its order, with −9 as missing. Without a header,
 * columns are numbered after `stem`, as PLINK 2 numbers them.
 */
export async function readSampleValues(
  path: string,
  samples: Samples,
  stem: 'PHENO' | 'COVAR',
  options: TableFlags,
): Promise<Source> {
  const { table, columns, rows } = await openSampleFile(path, samples, options);
  const names = table.hasHeader ? columns : columns.map((_, at) => `${stem}${at + 1}`);
  const cells = columns.map((column, at) => {
    const labels = table.labels(column);
    return [
      names[at],
      rows.map((row) => (row < 0 || MISSING.test(labels[row]) ? '' : labels[row])),
    ];
  });
  return {
    ...openSource(
      Object.fromEntries(cells),
      { decimal: options.decimal, dateOrder: 'none', missing: options.na },
      path,
    ),
    cellError: (row, name, problem) =>
      table.cellError(rows[row], columns[names.indexOf(name)], problem),
  };
}
