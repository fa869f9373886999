// Which column of a table has which role.
import { looksNumeric } from '../../core/cells/amounts.js';
import { looksLikeDate } from '../../core/cells/dates.js';
import { listNames } from '../../core/names.js';
import type { Table } from '../../io/table/table.js';
import { listLabels } from '../../regression/tables/levels.js';
import { pickColumn, pickColumns } from '../columns.js';
import { usageError, warn } from '../output.js';
import type { SegmentFlags } from './flags.js';

export interface Roles {
  signals: string[];
  group?: string;
  position?: string;
  /** Where each point's interval ends. */
  end?: string;
  weights?: string;
  /** One for each signal. */
  exposures?: string[];
  /** Where the nodes of a map lie, across and up. */
  coordinates?: string[];
}

/** What `--position` and `--id` call the unnamed first column that pandas and R write. */
export const INDEX = 'index';
const END_NAME = /^((chrom|loc|bin)[._ ]?)?(end|stop)([._ ]?pos(ition)?)?$/i;
const CHROMOSOME_NAME = /^#?(chr(om(osome)?)?|contig|seqnames?)$/i;

/** The columns of copy ratios, as CNVkit and GATK name them. */
const CNVKIT = { column: 'log2', group: 'chromosome', position: 'start', end: 'end' };
const GATK = { column: 'LOG2_COPY_RATIO', group: 'CONTIG', position: 'START', end: 'END' };

function hasAll({ index }: Table, names: object): boolean {
  return Object.values(names).every((name) => index.has(name));
}

/** Whether the table is a .cnr file of CNVkit, which counts its starts from 0. */
export function isCnvkit(table: Table): boolean {
  return hasAll(table, CNVKIT) && table.index.has('gene');
}

/** Whether a known program wrote the table, so that the roles of its columns are certain. */
export function isKnownFormat(table: Table): boolean {
  return isCnvkit(table) || hasAll(table, GATK);
}

/** The flags that a table of copy ratios implies. */
function impliedFlags(table: Table, flags: SegmentFlags): Partial<SegmentFlags> {
  const names = [CNVKIT, GATK].find((one) => hasAll(table, one));
  if (flags.column || flags.edges || !names) return {};
  const { column, group, position } = names;
  const implied = {
    column,
    group,
    position,
    ...(table.index.has('weight') && { weights: 'weight' }),
  };
  const guessed = Object.entries(implied).filter(([flag]) => !(flag in flags));
  if (!isCnvkit(table) && (names === CNVKIT || 'weights' in implied)) {
    const list = guessed.map(([flag, name]) => `--${flag} ${pickColumn(table, name)}`).join(' ');
    warn([
      `${table.file} was taken for copy ratios, as with ${list}. To prevent that, give --column.`,
    ]);
  }
  return { ...implied, column: [column] };
}

export function isIndex(table: Table, position: string | undefined): boolean {
  return position === INDEX && !table.index.has(INDEX) && table.rowNames !== undefined;
}

/** The one column of numbers that has no other role. */
function onlySignal(table: Table, taken: (string | undefined)[]): string[] {
  const free = table.columns.filter((name) => !taken.includes(name));
  const isNumeric = (name: string): boolean => ['number', 'mixed'].includes(table.kind(name));
  const candidates =
    free.length === 1 ? free : free.filter((name) => isNumeric(name) && !END_NAME.test(name));
  if (candidates.length !== 1) {
    throw usageError(
      `Name the signal with --column. ${table.file} has ${listNames(table.columns)}.`,
    );
  }
  // Words and dates are no signal, but a column with any numbers may have been meant.
  const rivals = free.filter((name) => {
    if (name === candidates[0]) return false;
    const { kind, values, note } = table.read(name);
    return kind === 'date'
      ? note && table.labels(name).some(looksNumeric)
      : values.some(Number.isFinite) || values.every(Number.isNaN);
  });
  if (rivals.length > 0) {
    warn([
      `${table.file}: "${candidates[0]}" was taken for the signal, and not ${listLabels(rivals)}. Name it with --column.`,
    ]);
  }
  return candidates;
}

function warnOfDates(table: Table, group: string | undefined): void {
  const dated = table.columns.find((name) => name !== group && table.kind(name) === 'date');
  const name = dated ?? (looksLikeDate(table.rowNames?.[0] ?? '') ? INDEX : undefined);
  if (name === undefined) return;
  warn([
    `${table.file} has dates, but its rows were taken in file order and as evenly spaced. To place them by date, add --position "${name}".`,
  ]);
}

function warnOfChromosomes(table: Table, signals: string[]): void {
  const name = table.columns.find((one) => CHROMOSOME_NAME.test(one) && !signals.includes(one));
  if (name === undefined || new Set(table.labels(name)).size < 2) return;
  warn([
    `${table.file} has several chromosomes, but its rows were taken for one series. To keep them apart, add --group "${name}".`,
  ]);
}

function exposuresFor(signals: string[], exposures: string[]): string[] {
  if (exposures.length === 1) return signals.map(() => exposures[0]);
  if (exposures.length === signals.length) return exposures;
  throw usageError(
    `--exposure names ${exposures.length} columns. Name one, or one for each signal: ${listNames(signals)}.`,
  );
}

/** `id` is the column that names the nodes of a map. */
export function findRoles(table: Table, flags: SegmentFlags, id?: string): Roles {
  const named = { ...impliedFlags(table, flags), ...flags };
  const position = isIndex(table, named.position) ? INDEX : pickColumn(table, named.position);
  const [group, weights] = [named.group, named.weights].map((text) => pickColumn(table, text));
  if (flags.end !== undefined && position === undefined) {
    throw usageError('--end needs --position, the column of the starts.');
  }
  const end =
    pickColumn(table, flags.end) ??
    table.columns.find((name) => position && name !== position && END_NAME.test(name));
  const [exposures, coordinates] = [flags.exposure, flags.coordinates].map(
    (texts) => texts && pickColumns(table, texts),
  );
  if (coordinates && coordinates.length !== 2) {
    throw usageError('--coordinates needs two columns, such as longitude,latitude.');
  }
  const taken = [group, position, weights, flags.end && end, id, exposures, coordinates].flat();
  const signals = named.column ? pickColumns(table, named.column) : onlySignal(table, taken);
  if (position === undefined && !flags.edges) warnOfDates(table, group);
  if (group === undefined && !flags.edges) warnOfChromosomes(table, signals);
  return {
    signals,
    group,
    position,
    end,
    weights,
    exposures: exposures && exposuresFor(signals, exposures),
    coordinates,
  };
}
