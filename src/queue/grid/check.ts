// Checks what comes off the queue before a kernel sees it: kernels trust every length and index. Options, arrays, y
// and the plan are checked by the rules for a user's, so only what travels in another form is checked here.
import type { Pattern } from '../../../kernels/host/regression/design/index.js';
import {
  checkBoolean,
  checkChoice,
  checkNumber,
  checkSolverOptions,
  type NumberRange,
} from '../../core/options.js';
import { copyVector } from '../../core/vector.js';
import { ARRAY_RULES, type ArrayRule, type Counted } from '../../regression/input/arrays.js';
import { BOUND_NAMES, copyBounds } from '../../regression/input/bounds.js';
import { readChoices } from '../../regression/input/choices.js';
import { PENALTIES } from '../../regression/input/penalty-table.js';
import { checkResponse } from '../../regression/input/response.js';
import { chooseMethod } from '../../regression/plan.js';
import {
  ALL_ROWS,
  type Chunk,
  type FoldFit,
  type ScoredRows,
  type ScoringJob,
  type SparseEstimate,
} from '../../regression/tuning/chunks/types.js';
import { trainedFolds } from '../../regression/tuning/folds.js';
import { MEASURE_NAMES } from '../../regression/tuning/measures.js';
import { allPairs, type CheckedStructure } from '../../structures/index.js';
import type { ArrayName } from '../codec.js';

export interface SentMatrix {
  type: ArrayName;
  rows: number;
  columns: number;
  /** The pieces that hold its values, column after column. */
  pieces: string[];
  hasFloat32Copy: boolean;
  /** If it is sparse: the number of its values, and the pieces of its `Pattern`. */
  pattern?: { entries: number; starts: string[]; indices: string[] };
}

function demand(isMet: unknown, name: string): asserts isMet {
  if (!isMet) throw new Error(`${name} is missing or does not fit the rest`);
}

function checkRequired(name: string, value: number, range: NumberRange): void {
  demand(value !== undefined, name);
  checkNumber(name, value, range);
}

/** Checks values as for a user's vector, and also that they are a Float64Array. */
function checkValues(name: string, values: unknown, count: number, nonNegative = false): void {
  demand(values instanceof Float64Array, name);
  copyVector(name, values, { length: { count, of: 'the rest of the job' }, nonNegative });
}

function checkIndices(name: string, indices: unknown, length: number, end: number): void {
  demand(indices instanceof Int32Array && indices.length === length, name);
  demand(
    indices.every((index) => index >= 0 && index < end),
    name,
  );
}

/** Checks that the starts rise from 0 to `last`. */
function checkStarts(name: string, starts: Int32Array, last: number): void {
  demand(starts instanceof Int32Array && starts[0] === 0 && starts.at(-1) === last, name);
  demand(
    starts.every((start, at) => at === 0 || start >= starts[at - 1]),
    name,
  );
}

export function checkPattern({ starts, indices }: Pattern, rows: number): void {
  checkStarts('X', starts, indices.length);
  checkIndices('X', indices, indices.length, rows);
  for (let column = 0; column + 1 < starts.length; column++) {
    for (let at = starts[column] + 1; at < starts[column + 1]; at++)
      demand(indices[at] > indices[at - 1], 'X');
  }
}

function checkStructure(structure: CheckedStructure, size: number): void {
  const { rowCount } = structure;
  checkChoice('structure.kind', structure.kind, ['chain', 'graph', 'pairs', 'matrix']);
  checkRequired('structure.rowCount', rowCount, { min: 0, whole: true });
  demand(structure.size === size, 'structure.size');
  if (structure.kind === 'graph') {
    checkIndices('structure.edges', structure.edges, 2 * rowCount, size);
  } else if (structure.kind === 'pairs') {
    demand(rowCount === allPairs(size).rowCount, 'structure.rowCount');
  } else if (structure.kind === 'chain') {
    const { order, groupStarts: starts, positions } = structure;
    checkRequired('structure.order', order, { min: 0, whole: true });
    checkStarts('structure.groupStarts', starts, size);
    const rowsOfGroups = starts.subarray(1).map((end, at) => Math.max(end - starts[at] - order, 0));
    demand(rowCount === rowsOfGroups.reduce((sum, rows) => sum + rows, 0), 'structure.rowCount');
    if (positions) checkValues('structure.positions', positions, size);
  } else {
    const { rows, columns, starts, indices, values } = structure.matrix;
    demand(rows === rowCount && columns === size && starts.length === rows + 1, 'D');
    checkStarts('D', starts, values.length);
    checkIndices('D', indices, values.length, size);
    checkValues('D', values, indices.length);
  }
}

/** The parts of a job that have a form of their own. */
const OWN_FORMS = ['matrix', 'y', 'halves', 'structure', 'bounds', 'validation'];

/** Checks every other array, at any depth, against its rule. An array with no rule is refused. */
function checkArrays(part: object, counts: Record<Counted, number>): void {
  for (const [name, values] of Object.entries(part)) {
    if (values === undefined || OWN_FORMS.includes(name)) continue;
    if (!Object.hasOwn(ARRAY_RULES, name)) {
      demand(!ArrayBuffer.isView(values), name);
      if (typeof values === 'object' && values) checkArrays(values, counts);
      continue;
    }
    const { each, nonNegative, places }: ArrayRule = ARRAY_RULES[name as keyof typeof ARRAY_RULES];
    const length = each ? counts[each] : values?.length;
    if (!places) checkValues(name, values, length, nonNegative);
    else if (places !== 'label') checkIndices(name, values, length, counts[places]);
    else demand(values instanceof Int32Array && values.length === length, name);
  }
}

function checkRows(
  rows: ScoredRows<SentMatrix>,
  { settings: { size, structure, outputs = 1 }, options: { loss } }: ScoringJob<SentMatrix>,
): void {
  const [{ matrix, y, weights }, columns] = [rows, size / outputs];
  checkChoice('The type of X', matrix.type, ['Int8Array', 'Float32Array', 'Float64Array']);
  checkRequired('The rows of X', matrix.rows, { min: 1, whole: true });
  demand(matrix.columns === columns && Array.isArray(matrix.pieces), 'X');
  if (matrix.pattern) {
    const { entries, starts, indices } = matrix.pattern;
    checkRequired('The entries of X', entries, { min: 0, max: matrix.rows * columns, whole: true });
    demand(matrix.type === 'Float64Array' && Array.isArray(starts) && Array.isArray(indices), 'X');
  }
  checkValues('y', y, y?.length);
  checkResponse('y', { y, outputs }, loss, matrix.rows);
  demand(weights, 'weights');
  const [row, term] = [matrix.rows, structure?.rowCount ?? size];
  checkArrays(rows, { row, predictor: row * outputs, coefficient: size, term });
}

const hasFold = ({ folds, halves, weights }: ScoringJob<unknown>, fold: number): boolean =>
  folds?.labels.includes(fold) ?? trainedFolds({ halves, weights }).includes(fold);

export function checkJob(job: ScoringJob<SentMatrix>): ScoringJob<SentMatrix> {
  const { options, settings, folds, halves, validation, tolerance, maxIterations } = job;
  const { penalty } = readChoices(options);
  demand(options.penalty, 'penalty');
  checkSolverOptions('A job', { tolerance, maxIterations }, []);
  checkChoice('measure', job.measure, MEASURE_NAMES);
  checkNumber('outputs', settings.outputs, { min: 1, whole: true });
  checkRequired('The columns of X', settings.size, { min: 1, whole: true });
  const { structure, takesGroups } = PENALTIES[penalty];
  demand(
    takesGroups ? settings.structure?.kind === 'matrix' : !settings.structure === !structure,
    'structure',
  );
  if (settings.structure) checkStructure(settings.structure, settings.size);
  if (settings.bounds) {
    for (const name of BOUND_NAMES) {
      const bounds = settings.bounds[name];
      demand(bounds instanceof Float64Array, name);
      copyBounds(name, bounds, settings.size);
    }
  }
  chooseMethod(penalty, settings);
  checkRows(job, job);
  demand([folds, halves, validation].filter(Boolean).length === 1, 'folds');
  if (halves)
    demand(halves instanceof Int8Array && halves.length % job.weights.length === 0, 'halves');
  if (validation) checkRows(validation, job);
  if (folds) demand(folds.labels, 'folds');
  const isFactors = (name: string): boolean =>
    ['coefficientWeights', 'fusionWeights'].includes(name);
  for (const { fold, terms } of job.foldTerms ?? [])
    demand(hasFold(job, fold) && Object.keys(terms).every(isFactors), 'foldTerms');
  return job;
}

function checkEstimate(estimate: SparseEstimate, size: number): void {
  const { columns, values, intercept, descentCost = 0 } = estimate;
  demand(typeof descentCost === 'number', 'an estimate');
  const isIntercept = typeof intercept === 'number' || intercept instanceof Float64Array;
  demand(values instanceof Float64Array && isIntercept, 'an estimate');
  checkIndices('an estimate', columns, values.length, size);
}

export function checkChunk(chunk: Chunk, job: ScoringJob): Chunk {
  const { fold, points, start, gap } = chunk;
  demand(fold === ALL_ROWS || hasFold(job, fold), 'fold');
  demand(Array.isArray(points), 'points');
  for (const { lambda1, lambda2 } of points) {
    checkRequired('lambda1', lambda1, { min: 0 });
    checkRequired('lambda2', lambda2, { min: 0 });
  }
  if (start) checkEstimate(start, job.settings.size);
  checkNumber('gap', gap, { min: 0 });
  for (const name of ['returnsEstimates', 'returnsRefits'] as const)
    checkBoolean(name, chunk[name], false);
  return chunk;
}

export function checkFits(
  fits: FoldFit[],
  chunk: Chunk,
  { halves, settings: { size } }: Pick<ScoringJob, 'halves' | 'settings'>,
): FoldFit[] {
  demand(Array.isArray(fits) && fits.length === chunk.points.length, 'the list of fits');
  for (const { error, nonZero, iterations, estimate } of fits) {
    demand(halves || chunk.fold === ALL_ROWS || typeof error?.mean === 'number', 'a score');
    checkRequired('nonZero', nonZero, { min: 0, max: size });
    checkRequired('iterations', iterations, { min: 0 });
    if (chunk.returnsEstimates) checkEstimate(estimate as SparseEstimate, size);
  }
  return fits;
}
