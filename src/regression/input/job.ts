// Checks what a regression is given, and turns it into plain data.
import { describeValue, FusefitError, invalidInput } from '../../core/errors.js';
import { type MatrixView, readMatrix } from '../../core/matrix.js';
import { checkBoolean, checkSolverOptions, invalidOption } from '../../core/options.js';
import { isNumericArray, isTensor, ones } from '../../core/vector.js';
import type { LossName } from '../../losses/index.js';
import { LOSS_OPTIONS } from '../../losses/options.js';
import type { PenaltySettings } from '../../penalties/types.js';
import { readStructure, type Structure } from '../../structures/index.js';
import type { ModelOptions } from '../model/model.js';
import { readArray } from './arrays.js';
import { BOUND_NAMES, boundsAsJson, readBounds } from './bounds.js';
import { readChoices } from './choices.js';
import { groupStructure, readGroups } from './groups.js';
import { checkEmptyColumns, checkStructureSize } from './limits.js';
import { doesNotApply, PENALTIES } from './penalty-table.js';
import { repeatSettings } from './outputs.js';
import { readOffset, readResponse, type Response, usualLoss } from './response.js';
import { chooseMethod } from '../plan.js';
import type { PenaltyName, RegressionOptions } from '../types.js';

const SHARED_OPTIONS = [
  ...['penalty', 'loss', 'structure', 'weights', 'coefficientWeights', 'fusionWeights'],
  ...['intercept', 'standardize', 'initial', 'solver', 'featureNames', 'adaptive'],
  ...['offset', 'groups', 'grouped', 'relax', 'dualityGap', ...LOSS_OPTIONS, ...BOUND_NAMES],
];

export interface Rows extends Response {
  X: MatrixView;
  weights: Float64Array;
  /** The offset of each row, output after output. */
  offset?: Float64Array;
}

/** A job is plain data that survives `structuredClone`, so it can be sent to a worker. */
export interface Job extends Rows {
  /** All options except the lambdas. */
  options: ModelOptions;
  settings: PenaltySettings;
  initial?: Float64Array;
  featureNames?: string[];
  tolerance?: number;
  maxIterations?: number;
  wantsGap?: boolean;
}

/** `prefix` goes before the names in messages. */
export async function readRows(
  given: { X: unknown; y: unknown; weights?: unknown; offset?: unknown },
  loss: LossName,
  prefix = '',
  classes?: Response['classes'],
): Promise<Rows> {
  const X = await readMatrix(`${prefix}X`, given.X);
  if (X.rows === 0 || X.columns === 0) {
    throw invalidInput(
      `${X.name} has ${X.rows} rows and ${X.columns} columns. It needs at least one of each.`,
    );
  }
  const length = { count: X.rows, of: `the rows of ${X.name}` };
  const response = await readResponse(`${prefix}y`, given.y, loss, length, classes);
  const offset =
    given.offset === undefined
      ? undefined
      : await readOffset(`${prefix}offset`, given.offset, response, length);
  const weights =
    (await readArray('weights', given.weights, { row: length }, prefix)) ?? ones(X.rows);
  if (weights.every((weight) => weight === 0)) {
    throw invalidInput(`${prefix}weights are all 0. Give some row a weight above 0.`);
  }
  return { X, ...response, offset, weights };
}

function chooseStructure(penalty: PenaltyName, given?: Structure): Structure | undefined {
  const { structure: usual, keepsStructureKind } = PENALTIES[penalty];
  const remedy = 'Leave it out, or use generalized-lasso or smooth-lasso, which take any.';
  if (given === undefined) {
    if (usual !== 'required') return usual;
    throw new FusefitError(
      'INVALID_OPTION',
      `The ${penalty} penalty needs a structure, such as { kind: 'chain', order: 2 } or { kind: 'graph', edges }.`,
    );
  }
  if (!usual) throw doesNotApply('structure', penalty, remedy);
  if (keepsStructureKind && usual !== 'required' && given?.kind !== usual.kind) {
    throw doesNotApply(`A structure other than ${usual.kind}`, penalty, remedy);
  }
  return given;
}

async function readSettings(
  penalty: PenaltyName,
  options: RegressionOptions,
  size: number,
  groups: ModelOptions['groups'],
): Promise<PenaltySettings> {
  const definition = PENALTIES[penalty];
  const columns = { count: size, of: 'the columns of X' };
  const chosen = chooseStructure(penalty, options.structure);
  const structure =
    chosen === undefined ? groups && groupStructure(groups) : await readStructure(chosen, columns);
  const terms = structure
    ? { count: structure.rowCount, of: groups ? 'the groups' : 'the rows of D' }
    : columns;
  const settings: PenaltySettings = { size, structure };
  for (const [name, lambda, other] of [
    ['coefficientWeights', 'lambda1', 'fusionWeights'],
    ['fusionWeights', 'lambda2', 'coefficientWeights'],
  ] as const) {
    if (options[name] === undefined) continue;
    if (!definition[lambda]) {
      throw doesNotApply(name, penalty, `It has no ${lambda}: weight its terms with ${other}.`);
    }
    settings[name] = await readArray(name, options[name], { coefficient: columns, term: terms });
  }
  const bounds = await readBounds(options, size);
  return bounds ? { ...settings, bounds } : settings;
}

export function checkFeatureNames(names: unknown, count: number): string[] | undefined {
  if (names === undefined) return undefined;
  if (!Array.isArray(names)) throw invalidOption('featureNames', 'an array of strings', names);
  if (names.length !== count) {
    throw invalidInput(
      `featureNames has ${names.length} names, but needs ${count}, one for each column.`,
    );
  }
  const seen = new Set<string>();
  return Array.from(names, (name: unknown, index) => {
    if (typeof name !== 'string') throw invalidOption(`featureNames[${index}]`, 'a string', name);
    if (seen.has(name)) {
      throw invalidInput(
        `featureNames[${index}] repeats ${describeValue(name)}. Give each column a name of its own.`,
      );
    }
    seen.add(name);
    return name;
  });
}

/** A deep copy with arrays in place of typed arrays and tensors. */
async function toJson(value: unknown): Promise<unknown> {
  if (isTensor(value)) return value.array();
  if (isNumericArray(value)) return Array.from(value);
  if (ArrayBuffer.isView(value)) return Array.from(value as BigInt64Array, Number);
  if (typeof value !== 'object' || value === null) return value;
  const copy = (Array.isArray(value) ? [...value] : { ...value }) as Record<string, unknown>;
  for (const key of Object.keys(copy)) {
    if (copy[key] === undefined) delete copy[key];
    else if (typeof copy[key] === 'object') copy[key] = await toJson(copy[key]);
  }
  return copy;
}

/** `ownOptions` are the names that `owner` takes besides the shared ones, and checks itself. */
export async function readJob(
  owner: string,
  X: unknown,
  y: unknown,
  options: RegressionOptions,
  ownOptions: readonly string[],
): Promise<Job> {
  checkSolverOptions(owner, options, [...SHARED_OPTIONS, ...ownOptions]);
  const { loss = usualLoss(y), tolerance, maxIterations } = options;
  const chosen = readChoices({ ...options, loss });
  const { penalty } = chosen;
  const wantsGap = checkBoolean('dualityGap', options.dualityGap, false);
  if (wantsGap && (chosen.relax || !PENALTIES[penalty].proximal))
    throw doesNotApply('dualityGap', penalty, 'It is for the convex penalties, without relax.');
  const rows = await readRows({ X, y, weights: options.weights, offset: options.offset }, loss);
  const { outputs } = rows;
  if (chosen.grouped && outputs === 1) {
    throw new FusefitError(
      'INVALID_OPTION',
      'grouped needs the multinomial loss or several responses. To group columns, use the group-lasso penalty.',
    );
  }
  const size = rows.X.columns;
  checkEmptyColumns(rows.X, penalty, options, outputs);
  const groups = await readGroups(penalty, options.groups, size);
  const ofOne = await readSettings(penalty, options, size, groups);
  checkStructureSize(ofOne, penalty, chosen.adaptive, outputs);
  const settings = repeatSettings(ofOne, outputs, chosen.grouped);
  chooseMethod(penalty, settings);
  const { coefficientWeights, fusionWeights } = ofOne;
  const lists = { structure: options.structure, groups, coefficientWeights, fusionWeights };
  const of = `the columns of X${outputs > 1 ? ` for each of ${outputs} outputs` : ''}`;
  return {
    ...rows,
    options: { ...chosen, ...((await toJson(lists)) as object), ...boundsAsJson(ofOne.bounds) },
    settings,
    initial: await readArray('initial', options.initial, {
      coefficient: { count: settings.size, of },
    }),
    featureNames: checkFeatureNames(options.featureNames, size),
    tolerance,
    maxIterations,
    wantsGap,
  };
}
