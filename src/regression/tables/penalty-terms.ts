// A structure is given for the chained predictors, and weights by a column's name. Here both are
// extended to every coefficient, so that the rest fuse with nothing and covariates go unpenalised.
import { describeValue, FusefitError, invalidInput } from '../../core/errors.js';
import { groupBy } from '../../core/group-by.js';
import { isList } from '../../core/matrix.js';
import { NameIndex } from '../../core/names.js';
import { checkNumber, invalidOption } from '../../core/options.js';
import { isTensor, readVector, type Vector } from '../../core/vector.js';
import { readLabels } from '../../structures/chain.js';
import { readGraph } from '../../structures/graph.js';
import {
  differenceMatrix,
  type Extent,
  readStructure,
  type Structure,
} from '../../structures/index.js';
import { BOUND_NAMES, type BoundName, checkBound, NO_BOUND } from '../input/bounds.js';
import { checkAllPairs } from '../input/limits.js';
import { PENALTIES } from '../input/penalty-table.js';
import type { Label } from '../model/fields.js';
import type { RegressionOptions } from '../types.js';
import type { Dataset } from './dataset.js';
import { featuresOf } from './features.js';
import type { TableOptions } from './types.js';

type ByName = 'coefficientWeights' | 'groups' | BoundName;
type Terms = Pick<RegressionOptions, 'structure' | 'fusionWeights' | ByName>;
type Given = Omit<Terms, ByName> & Pick<RegressionOptions, 'penalty'> & Pick<TableOptions, ByName>;

const isVector = (value: unknown): value is Vector => isList(value) || isTensor(value);
const pairCount = (size: number): number => (size * (size - 1)) / 2;
const lengthOf = (value: unknown): number | undefined => (isList(value) ? value.length : undefined);

async function extendChain(
  chain: Extract<Structure, { kind: 'chain' }>,
  extent: Extent,
  size: number,
): Promise<Structure> {
  await readStructure(chain, extent);
  const list = async (name: string, given: unknown): Promise<(string | number)[]> =>
    Array.from(isList(given) ? given : await readVector(name, given));
  const outside = Array.from({ length: size - extent.count }, (_, at) => at);
  const { groups = new Array(extent.count).fill('chain'), positions } = chain;
  return {
    ...chain,
    groups: [...(await list('groups', groups)), ...outside.map((at) => `alone ${at + 1}`)],
    positions: positions && [...((await list('positions', positions)) as number[]), ...outside],
  };
}

/** All pairs remain, and those that reach past the chained predictors get the weight 0. */
async function weighPairs(given: Vector | undefined, count: number, size: number): Promise<Vector> {
  if (!given) checkAllPairs(size, 'all pairs beside a covariate or a category');
  const length = { count: pairCount(count), of: 'the pairs of numeric predictors' };
  const own = given && (await readVector('fusionWeights', given, { length, nonNegative: true }));
  const weights = new Float64Array(pairCount(size));
  for (let first = 0, from = 0, to = 0; first < count; to += size - ++first) {
    for (let pair = 0; pair < count - first - 1; pair++) weights[to + pair] = own?.[from++] ?? 1;
  }
  return weights;
}

async function listRows(structure: Structure, extent: Extent): Promise<Structure> {
  const checked = await readStructure(structure, extent);
  const { rows, starts, indices, values } = differenceMatrix(checked);
  const entries = (of: Int32Array | Float64Array, row: number): number[] =>
    Array.from(of.subarray(starts[row], starts[row + 1]));
  const each = [...Array(rows).keys()];
  return checked.kind === 'graph'
    ? { kind: 'graph', edges: each.map((row) => checked.edges.slice(2 * row, 2 * row + 2)) }
    : {
        kind: 'matrix',
        rows: each.map((row) => ({ indices: entries(indices, row), values: entries(values, row) })),
      };
}

/** What already spans every coefficient, as a model's own options do, is left as it is. */
async function extendStructure(data: Dataset, given: Given): Promise<Terms> {
  const { chained, X, predictors, covariates } = data;
  const { fusionWeights, penalty = 'lasso' } = given;
  const usual = PENALTIES[penalty].structure;
  const structure = given.structure ?? (usual === 'required' ? undefined : usual);
  const extent = { count: chained.length, of: 'the numeric predictors' };
  if (!usual || !structure || extent.count === X.columns) return {};
  if (structure.kind === 'pairs') {
    if (lengthOf(fusionWeights) === pairCount(X.columns)) return {};
    return { fusionWeights: await weighPairs(fusionWeights, extent.count, X.columns) };
  }
  if (structure.kind === 'graph') {
    // Edges may also join levels and dates, which come after the numbers.
    const { edges } = readGraph(structure.edges, { count: X.columns, of: 'the coefficients' });
    const owners = ownersOf(data);
    const free = Array.from(edges, (end) => predictors[owners[end]].name).find((name) =>
      covariates.has(name),
    );
    if (free === undefined) return {};
    throw invalidInput(
      `structure.edges reach the covariate "${free}", which is never fused. Leave out its edges.`,
    );
  }
  if (structure.kind !== 'chain') return { structure: await listRows(structure, extent) };
  if (lengthOf(structure.groups) === X.columns) return {};
  return { structure: await extendChain(structure, extent, X.columns) };
}

const isByName = (given: unknown): given is Record<string, unknown> =>
  typeof given === 'object' && given !== null && !isVector(given);

/** The predictor of each coefficient. */
const ownersOf = ({ predictors }: Dataset): number[] =>
  predictors.flatMap((predictor, at) => featuresOf(predictor).map(() => at));

/** A value for each coefficient, from those of some predictors. */
function spreadByName<Value>(
  data: Dataset,
  given: object,
  usual: (name: string) => Value,
  check: (name: string, value: unknown) => Value,
): Value[] {
  const names = data.predictors.map(({ name }) => name);
  const index = new NameIndex(data.file, 'predictor', names);
  const byPredictor = names.map(usual);
  for (const [name, value] of Object.entries(given))
    byPredictor[index.find(name)] = check(name, value);
  return ownersOf(data).map((owner) => byPredictor[owner]);
}

/** A factor for each coefficient, which is 0 for those of a covariate. */
async function readFactors(
  data: Dataset,
  option: string,
  given: Given['coefficientWeights'],
): Promise<Vector | undefined> {
  const { predictors, covariates, X } = data;
  if (!isByName(given) && covariates.size === 0) return given as Vector | undefined;
  const length = { count: X.columns, of: 'the coefficients' };
  const factors =
    isByName(given) || given === undefined
      ? spreadByName(
          data,
          given ?? {},
          () => 1,
          (name, factor) =>
            checkNumber(`${option}["${name}"]`, (factor ?? NaN) as number, { min: 0 }),
        )
      : await readVector(option, given, { length, nonNegative: true });
  const owners = ownersOf(data);
  return factors.map((factor, at) => (covariates.has(predictors[owners[at]].name) ? 0 : factor));
}

/** Each predictor is a group under its own name, unless it is given a label. A covariate's group has the factor 0. */
async function groupTerms(data: Dataset, { groups: given, fusionWeights }: Given): Promise<Terms> {
  const { predictors, covariates, X } = data;
  const owners = ownersOf(data);
  const groups =
    given === undefined || isByName(given)
      ? spreadByName<Label>(
          data,
          given ?? {},
          (name) => name,
          (name, label) => {
            if (typeof label === 'string' || Number.isFinite(label)) return label as Label;
            throw invalidOption(`groups["${name}"]`, 'a string or a number', label);
          },
        )
      : await readLabels('groups', given, { count: X.columns, of: 'the coefficients' });
  if (covariates.size === 0) return { groups };
  const members = [...groupBy(owners.keys(), (at) => groups[at])];
  const length = { count: members.length, of: 'the groups' };
  const factors =
    fusionWeights &&
    (await readVector('fusionWeights', fusionWeights, { length, nonNegative: true }));
  const weights = members.map(([label, columns], group) => {
    const free = columns.filter((at) => covariates.has(predictors[owners[at]].name)).length;
    if (free === 0) return factors?.[group] ?? 1;
    if (free === columns.length) return 0;
    throw new FusefitError(
      'INVALID_OPTION',
      `The group ${describeValue(label)} has both a covariate and a penalised predictor. Give them different labels.`,
    );
  });
  return { groups, fusionWeights: weights };
}

/** Returns only the options that must change for the matrix form. */
export async function penaltyTerms(data: Dataset, given: Given): Promise<Terms> {
  const { lambda1, lambda2, structure, takesGroups } =
    PENALTIES[(!data.fusing && given.penalty) || 'lasso'];
  const terms = data.fusing ? {} : await extendStructure(data, given);
  if ((lambda1 && !data.fusing) || given.coefficientWeights !== undefined) {
    const factors = await readFactors(data, 'coefficientWeights', given.coefficientWeights);
    terms.coefficientWeights = factors;
  }
  if (takesGroups) Object.assign(terms, await groupTerms(data, given));
  else if (lambda2 && !structure) {
    // The λ₂ terms are then the coefficients themselves.
    terms.fusionWeights = await readFactors(data, 'fusionWeights', given.fusionWeights);
  }
  for (const option of BOUND_NAMES) {
    const bounds = given[option];
    if (!isByName(bounds)) continue;
    terms[option] = spreadByName(
      data,
      bounds,
      () => NO_BOUND[option],
      (name, bound) => checkBound(option, `${option}["${name}"]`, bound),
    );
  }
  return terms;
}
