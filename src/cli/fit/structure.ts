// Turns the flags and files that say which coefficients should agree into options for `fit`.
import { listNames, NameIndex } from '../../core/names.js';
import { areRowNumbers } from '../../io/table/layout.js';
import type { Table } from '../../io/table/table.js';
import type { PenaltyDefinition } from '../../regression/input/penalty-definition.js';
import { matchColumns } from '../../regression/tables/encode.js';
import { featuresOf } from '../../regression/tables/features.js';
import type { TableOptions } from '../../regression/tables/types.js';
import type { RegressionOptions } from '../../regression/types.js';
import type { Structure } from '../../structures/index.js';
import { openTable, requireLabels } from '../columns.js';
import { usageError, warn } from '../output.js';
import type { StructureFlags } from './flags.js';
import type { Input } from './dataset.js';
import { openList, readEdgeList } from '../lists.js';

type StructureOptions = Pick<RegressionOptions, 'structure' | 'fusionWeights'> &
  Pick<TableOptions, 'coefficientWeights' | 'groups'>;
type ColumnReader<Value> = (table: Table, column: string) => ArrayLike<Value>;

const readNumbers: ColumnReader<number> = (table, column) => table.column(column);
const isWholeNumber = (text: string): boolean => /^\d/.test(text) && Number.isInteger(Number(text));

/** One value a predictor: a single column in their order, or names beside values. */
async function readPerPredictor<Value>(
  path: string,
  predictors: NameIndex,
  read: ColumnReader<Value>,
): Promise<Value[]> {
  const count = predictors.names.length;
  const table = await openList(path, (_, rows) => rows === count);
  const { columns, rows, rowNames } = table;
  if (columns.length > 2 || rows !== count) {
    throw usageError(
      `${path} has ${rows} rows and ${columns.length} columns. Give it a row for each of the ${count} predictors: a value, or a name and a value.`,
    );
  }
  const values = Array.from(read(table, columns[columns.length - 1]));
  const isIndexNamed = rowNames && !areRowNumbers(rowNames);
  const names =
    columns.length === 2 ? table.labels(columns[0]) : isIndexNamed ? rowNames : undefined;
  if (!names) return values;
  const listed = new NameIndex(path, 'row for the predictor', names);
  return predictors.names.map((name) => values[listed.find(name)]);
}

/**
 * Each end of an edge is a coefficient's name, or a number among the first `count` (the plain
 * numeric predictors).
 */
async function readEdges(
  path: string,
  predictors: NameIndex,
  count: number,
): Promise<StructureOptions> {
  const isNode = (text: string): boolean => predictors.has(text) || isWholeNumber(text);
  const { table, columns, ends, weights } = await readEdgeList(path, isNode, 'predictors');
  const texts = ends.flat();
  const isByNumber = !texts.every((text) => predictors.has(text)) && texts.every(isWholeNumber);
  const nodeAt = (side: number, row: number): number => {
    const text = ends[side][row];
    if (isByNumber && Number(text) < count) return Number(text);
    if (!isByNumber && predictors.has(text)) return predictors.find(text);
    const numbers = count > 0 ? `, or their numbers from 0 to ${count - 1}` : '';
    const remedy = `Use their names${numbers}. A model prints them as ${listNames(predictors.names)}.`;
    throw table.cellError(row, columns[side], `"${text}" is not among the predictors. ${remedy}`);
  };
  const edges = ends[0].map((_, row) => [nodeAt(0, row), nodeAt(1, row)]);
  if (isByNumber && !edges.flat().includes(0)) {
    warn([`${path} has no predictor 0. If it counts from 1, subtract 1, or use names.`]);
  }
  return { structure: { kind: 'graph', edges }, fusionWeights: weights };
}

async function readMatrix(path: string, predictors: NameIndex): Promise<Structure> {
  const table = await openTable(path, {});
  // The headers that R and pandas make up name no predictor.
  const isNamed =
    table.hasHeader &&
    !table.columns.every((name) => /^[VX]?\d+$/.test(name) && !predictors.has(name));
  const { names } = predictors;
  return {
    kind: 'matrix',
    rows: table.matrix(matchColumns(table, isNamed ? names : undefined, names.length)),
  };
}

async function readFusionWeights(path: string): Promise<Float64Array> {
  const table = await openTable(path, {});
  if (table.columns.length === 1) return table.column(table.columns[0]);
  throw usageError(
    `${path} has ${table.columns.length} columns. Give it one, with a weight for each difference or group.`,
  );
}

async function readKind(
  flags: StructureFlags,
  predictors: NameIndex,
  chromosomes?: string[],
  usual?: PenaltyDefinition['structure'],
): Promise<StructureOptions> {
  if (flags.matrix) return { structure: await readMatrix(flags.matrix, predictors) };
  if (flags.shape) return { structure: { kind: 'grid', shape: flags.shape } };
  if (flags.pairs) return { structure: { kind: 'pairs' } };
  const chain = usual !== 'required' && usual?.kind === 'chain' ? usual : undefined;
  if (flags.order === undefined && !flags.positions && !flags.groups && !(chain && chromosomes))
    return {};
  return {
    structure: {
      kind: 'chain',
      order: flags.order ?? chain?.order,
      positions: flags.positions
        ? await readPerPredictor(flags.positions, predictors, readNumbers)
        : undefined,
      groups: flags.groups
        ? await readPerPredictor(flags.groups, predictors, requireLabels)
        : chromosomes,
    },
  };
}

/** A chain keeps the order of the penalty's own structure, unless it is given another. */
export async function readStructureFlags(
  flags: StructureFlags,
  { data, chromosomes }: Input,
  { structure: usual, takesGroups }: PenaltyDefinition = {},
): Promise<StructureOptions> {
  const { file, chained, penalised } = data;
  const predictors = new NameIndex(file, 'predictor', chained);
  const byName = async <Value>(
    path: string,
    read: ColumnReader<Value>,
  ): Promise<Record<string, Value>> => {
    const values = await readPerPredictor(path, new NameIndex(file, 'predictor', penalised), read);
    return Object.fromEntries(penalised.map((name, at) => [name, values[at]]));
  };
  const groups = takesGroups ? undefined : flags.groups;
  const options = flags.edges
    ? await readEdges(
        flags.edges,
        new NameIndex(file, 'predictor', data.predictors.flatMap(featuresOf)),
        chained.length,
      )
    : await readKind({ ...flags, groups }, predictors, chromosomes, usual);
  if (takesGroups && flags.groups) options.groups = await byName(flags.groups, requireLabels);
  if (usual === 'required' && !options.structure) {
    throw usageError(
      'This penalty needs a structure. Give --order, --shape, --edges, --pairs or --matrix.',
    );
  }
  if (flags.coefficientWeights) {
    options.coefficientWeights = await byName(flags.coefficientWeights, readNumbers);
  }
  if (flags.fusionWeights) {
    if (options.fusionWeights)
      throw usageError(`${flags.edges} has weights already. Leave out --fusion-weights.`);
    options.fusionWeights = await readFusionWeights(flags.fusionWeights);
  }
  return options;
}
