import { type Command, InvalidArgumentError } from 'commander';
import type { BackendChoice } from '../backends/index.js';
import type { ReadTableOptions } from '../io/table/read.js';

export interface SharedFlags {
  backend: BackendChoice;
  threads?: number;
  card?: number;
  json?: boolean;
}

export interface SolverFlags extends SharedFlags {
  tolerance?: number;
  maxIterations?: number;
  report?: string;
  quiet?: boolean;
}

export interface QueueFlags {
  queue?: string;
  patience?: number;
}

export interface TableFlags extends Omit<ReadTableOptions, 'missing'> {
  na?: string[];
}

/** The files that go with a PLINK fileset. */
export interface SampleFlags extends TableFlags {
  pheno?: string;
  covar?: string;
}

/** The files that go with a Matrix Market file. */
export interface MatrixFlags extends TableFlags {
  rows?: string;
  columnNames?: string;
}

/** Given in place of a path, to read standard input. */
export const STANDARD_INPUT = '-';

export function parseNumber(text: string): number {
  const value = Number(text);
  if (text.trim() !== '' && value >= 0 && value < Infinity) return value;
  throw new InvalidArgumentError('It must be a number, 0 or more, such as 2, 0.5 or 1e-3.');
}

export function parseNumbers(text: string): number[] {
  return text.split(',').map(parseNumber);
}

/** For an option that may be given several times. */
export function collect(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

export function addBackendOptions(command: Command): Command {
  return command
    .option('--backend <name>', 'auto, wasm, cpu, webgpu, cuda or tensorflow', 'auto')
    .option('--card <index>', 'which NVIDIA card cuda uses (default: 0)', parseNumber)
    .option('--threads <count>', 'CPU threads (default: one a core)', parseNumber);
}

export function addSharedOptions(command: Command): Command {
  return addBackendOptions(command.option('--json', 'print the result as JSON'));
}

export function addQueueOptions(command: Command): Command {
  return command
    .optionsGroup('On several machines (see fusefit worker --help):')
    .option('--queue <url>', 'send the work to the workers at this Redis')
    .option('--patience <seconds>', 'how long Redis may be away (default: 60)', parseNumber);
}

export function addSolverOptions(command: Command): Command {
  command
    .optionsGroup('Running:')
    .option('--report <file>', 'write an HTML page with pictures of the result');
  return addSharedOptions(command)
    .option('--tolerance <relative>', 'the accuracy at which to stop', parseNumber)
    .option('--max-iterations <count>', 'give up after so many', parseNumber)
    .option('-q, --quiet', 'show no progress bar');
}

export function addSampleOptions(command: Command): Command {
  return command
    .optionsGroup('With a PLINK fileset, matched by family and individual:')
    .option('--pheno <file>', "phenotypes, in place of the .fam file's")
    .option('--covar <file>', 'covariates, which are neither penalised nor fused');
}

export function addMatrixOptions(command: Command): Command {
  return command
    .optionsGroup('With a Matrix Market file, matched by order:')
    .option('--rows <table>', 'the response, and whatever else each row has')
    .option('--column-names <file>', 'one a line (default: V1, V2, …)');
}

export function addTableOptions(command: Command): Command {
  return command
    .optionsGroup('Reading (each is found from the file unless given):')
    .option('--header', 'the first row names the columns')
    .option('--no-header', 'it does not: they are V1, V2, …')
    .option('--skip <rows>', 'rows above the table', parseNumber)
    .option('--delimiter <character>', 'such as ";", or tab', (text) =>
      /^(tab|\\t)$/.test(text) ? '\t' : text,
    )
    .option('--decimal <mark>', '"." or ","')
    .option('--date-order <order>', 'dmy, mdy or ymd, or none if 20200131 is a number')
    .option(
      '--na <mark>',
      "marks a missing value, in place of NA and the like ('' for none)",
      collect,
    )
    .option('--encoding <name>', 'such as shift_jis')
    .option('--sheet <name>', 'of an .xlsx workbook');
}
