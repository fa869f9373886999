// PLINK 1 filesets. After three bytes of signature, a .bed holds each variant in turn, four samples
// a byte from the low bits up: 00 two copies of the first allele, 10 one, 11 none, 01 missing.
import { hasTwoReadings } from '../core/cells/numbers.js';
import { formatCount, plainText, printable } from '../core/display.js';
import { FusefitError } from '../core/errors.js';
import { checkPath, type FilePath, invalidFile, MEGABYTE, readBytes } from './files.js';
import { decodeText } from './text.js';

/** A line of a .bim file. */
export interface Variant {
  /** The name of the variant, such as `rs123`. */
  id: string;
  /** The chromosome, as the file writes it. */
  chromosome: string;
  /** The position in base pairs. */
  position: number;
  /** The allele whose copies are counted: the first of the .bim file. */
  allele: string;
  /** The second allele of the .bim file. */
  otherAllele: string;
}

/** The contents of a PLINK fileset. */
export interface PlinkData {
  /**
   * A matrix of samples by variants, with 0, 1 or 2 copies of the counted allele, as from `plink
   * --recode A`. A missing call becomes its variant's most common genotype, or one copy on a tie.
   */
  genotypes: { data: Int8Array; rows: number; columns: number };
  /** The variant of each column. */
  variants: Variant[];
  /** The family ID and individual ID of each row. */
  samples: { family: string; id: string }[];
  /**
   * The phenotype of the .fam file, with NaN for −9 and `NA`. If the file has only 0, 1 and 2,
   * controls become 0, cases 1, and its 0 is missing, with a warning.
   */
  phenotype: Float64Array;
  /** A chain along the variants that breaks between chromosomes, for `fit`. */
  structure: { kind: 'chain'; groups: string[] };
  /** What had to be guessed or filled in, such as the number of missing calls. */
  warnings: string[];
}

const MAXIMUM_BYTES = 500 * MEGABYTE;
const MAXIMUM_CALLS = 4 * MAXIMUM_BYTES;
const SIGNATURE = Buffer.of(0x6c, 0x1b, 0x01);
const FIELDS = 6;
const MISSING_CODE = 1;
/** Variants decoded together, so that each sample's row is written in runs. */
const BLOCK = 256;

async function readRecords(path: string, warnings: string[]): Promise<string[][]> {
  const text = decodeText(path, await readBytes(path, MAXIMUM_BYTES), warnings);
  const records = text.split('\n').flatMap((line, index) => {
    // R's write.table quotes every word.
    const fields = line.replaceAll('"', '').trim().split(/\s+/);
    if (fields.length === FIELDS) return [fields];
    if (fields[0] === '') return [];
    throw invalidFile(
      path,
      `has ${fields.length} fields in row ${index + 1}, in place of ${FIELDS}. Write it again with plink --make-bed.`,
    );
  });
  if (records.length === 0)
    throw invalidFile(path, 'is empty. Write it again with plink --make-bed.');
  return records;
}

async function readVariants(path: string, warnings: string[]): Promise<Variant[]> {
  const records = await readRecords(path, warnings);
  const isPosition = (text: string): boolean =>
    !hasTwoReadings(text) && Number.isInteger(Number(text));
  const odd = records.find(([, , , position]) => !isPosition(position));
  if (odd)
    warnings.push(
      `${path} has the position "${odd[3]}" for ${odd[1]}, and all such positions were taken as unknown.`,
    );
  return records.map(([chromosome, id, , position, allele, otherAllele]) => ({
    id,
    chromosome,
    position: isPosition(position) ? Number(position) : NaN,
    allele,
    otherAllele,
  }));
}

const isCaseControl = (values: Float64Array): boolean =>
  values.every((value) => [0, 1, 2, NaN].includes(value));

/** Where all values are 0, 1 or 2, PLINK means missing, control and case: here NaN, 0 and 1. */
export function recodeCases(values: Float64Array): Float64Array {
  return isCaseControl(values) ? values.map((value) => (value === 0 ? NaN : value - 1)) : values;
}

/** A warning if `recodeCases` takes a 0 for missing, though it may be a count or a control. */
export function describeZeros(subject: string, values: Float64Array): string[] {
  if (!isCaseControl(values) || !values.includes(0) || !values.some(Boolean)) return [];
  return [`${subject} has only 0, 1 and 2, which were taken for missing, control and case.`];
}

function readPhenotype(path: string, records: string[][], warnings: string[]): Float64Array {
  const values = Float64Array.from(records, ([, id, , , , text]) => {
    if (/^(-9(\.0*)?|na|nan)$/i.test(text)) return NaN;
    if (Number.isFinite(Number(text))) return Number(text);
    throw invalidFile(
      path,
      `has the phenotype "${text}" for ${id}. Write a number, or -9 if it is missing.`,
    );
  });
  warnings.push(...describeZeros(`The phenotype of ${path}`, values));
  return recodeCases(values);
}

/** A tie gives 1, so that the result does not depend on which allele is counted. */
function mostCommonCopies([two, , one, none]: number[]): number {
  if (two > Math.max(one, none)) return 2;
  return none > Math.max(one, two) ? 0 : 1;
}

function decodeCalls(
  bed: Buffer,
  rows: number,
  columns: number,
): { data: Int8Array; missing: number } {
  const stride = Math.ceil(rows / 4);
  const code = (row: number, column: number): number =>
    (bed[column * stride + (row >> 2)] >> (2 * (row & 3))) & 3;
  const data = new Int8Array(rows * columns);
  const copies = new Int8Array(4 * BLOCK);
  let missing = 0;
  for (let start = 0; start < columns; start += BLOCK) {
    const end = Math.min(start + BLOCK, columns);
    for (let column = start; column < end; column++) {
      const counts = [0, 0, 0, 0];
      for (let row = 0; row < rows; row++) counts[code(row, column)]++;
      missing += counts[MISSING_CODE];
      copies.set([2, mostCommonCopies(counts), 1, 0], 4 * (column - start));
    }
    for (let row = 0; row < rows; row++) {
      for (let column = start; column < end; column++) {
        data[row * columns + column] = copies[4 * (column - start) + code(row, column)];
      }
    }
  }
  return { data, missing };
}

export function isPlinkPath(path: string): boolean {
  return /\.(bed|bim|fam)$/.test(path);
}

const prefixOf = (path: string): string => path.replace(/\.(bed|bim|fam)$/, '');

/** The files that are read for a path: all three of a fileset, or else itself. */
export function filesBehind(path: string): string[] {
  return isPlinkPath(path)
    ? ['bed', 'bim', 'fam'].map((end) => `${prefixOf(path)}.${end}`)
    : [path];
}

/**
 * Reads a PLINK 1 fileset, given the path of its .bed, .bim or .fam file or their common prefix. It
 * may have 2 billion calls.
 */
export async function readPlink(path: FilePath): Promise<PlinkData> {
  const prefix = prefixOf(checkPath('readPlink', path));
  const warnings: string[] = [];
  const family = await readRecords(`${prefix}.fam`, warnings);
  const variants = await readVariants(`${prefix}.bim`, warnings);
  const [rows, columns] = [family.length, variants.length];
  if (rows * columns > MAXIMUM_CALLS) {
    throw new FusefitError(
      'TOO_LARGE',
      `${prefix}.bed has ${rows} × ${columns} calls, over the limit of ${MAXIMUM_CALLS / 1e9} billion. Take a part with plink --chr or --extract.`,
    );
  }

  const bed = await readBytes(`${prefix}.bed`, MAXIMUM_BYTES);
  if (!bed.subarray(0, SIGNATURE.length).equals(SIGNATURE)) {
    throw invalidFile(
      `${prefix}.bed`,
      'is not a variant-major PLINK file. Write it with plink --make-bed.',
    );
  }
  const size = SIGNATURE.length + columns * Math.ceil(rows / 4);
  if (bed.length !== size) {
    throw invalidFile(
      `${prefix}.bed`,
      `has ${bed.length} bytes, but ${rows} samples and ${columns} variants take ${size}. Check that it is whole, and belongs with the .bim and .fam.`,
    );
  }
  const { data, missing } = decodeCalls(bed.subarray(SIGNATURE.length), rows, columns);
  if (missing > 0) {
    warnings.push(
      `${prefix}.bed lacks ${missing} of ${rows * columns} calls. Each was set to its variant's most common genotype.`,
    );
  }
  const study: PlinkData = {
    genotypes: { data, rows, columns },
    variants,
    samples: family.map(([family, id]) => ({ family, id })),
    phenotype: readPhenotype(`${prefix}.fam`, family, warnings),
    structure: { kind: 'chain', groups: variants.map(({ chromosome }) => chromosome) },
    warnings,
  };
  const extent = `${formatCount(rows, 'sample')} and ${formatCount(columns, 'variant')}`;
  const lines = [`${prefix}: ${extent}`, ...warnings.map((warning) => `Warning: ${warning}`)];
  return printable(study, () => lines.map(plainText).join('\n'));
}
