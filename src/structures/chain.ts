// D⁽¹⁾ takes differences of neighbours, and D⁽ᵏ⁺¹⁾ = D⁽¹⁾ diag(k / (tᵢ₊ₖ − tᵢ)) D⁽ᵏ⁾ at positions t.
import { describeValue, invalidInput } from '../core/errors.js';
import { isList } from '../core/matrix.js';
import { checkNumber } from '../core/options.js';
import { isTensor, readVector } from '../core/vector.js';
import { allocateSparse } from './sparse.js';
import type { Chain, Extent, SparseMatrix, Structure } from './types.js';

/** A higher order is refused, since a difference of order k amplifies rounding 2ᵏ-fold. */
const MAXIMUM_ORDER = 10;

type ChainOptions = Omit<Extract<Structure, { kind: 'chain' }>, 'kind'>;

export async function readLabels(
  name: string,
  groups: unknown,
  extent: Extent,
): Promise<(string | number)[]> {
  const labels = isTensor(groups) ? await readVector(name, groups) : groups;
  if (!isList(labels)) {
    throw invalidInput(
      `${name} must be an array with a label for each of ${extent.of}, but it is ${describeValue(groups)}.`,
    );
  }
  if (labels.length !== extent.count) {
    throw invalidInput(
      `${name} has ${labels.length} labels, but needs ${extent.count} to match ${extent.of}.`,
    );
  }
  return Array.from(labels, (label: unknown, index) => {
    if (typeof label === 'string' || Number.isFinite(label)) return label as string | number;
    throw invalidInput(
      `${name}[${index}] is ${describeValue(label)}. Replace it with a string or a finite number.`,
    );
  });
}

async function readGroupStarts(name: string, groups: unknown, extent: Extent): Promise<Int32Array> {
  if (groups === undefined) return Int32Array.of(0, extent.count);
  const labels = await readLabels(name, groups, extent);
  const starts = [0];
  for (let at = 1; at < labels.length; at++) if (labels[at] !== labels[at - 1]) starts.push(at);
  starts.push(extent.count);
  return Int32Array.from(starts);
}

function checkIncreasing(name: string, { positions, groupStarts, order }: Chain): void {
  if (!positions) return;
  for (let group = 1; group < groupStarts.length; group++) {
    for (let index = groupStarts[group - 1] + 1; index < groupStarts[group]; index++) {
      const step = positions[index] - positions[index - 1];
      // First differences never divide by a step, so they can bear a tie.
      if (step > 0 || (step === 0 && order === 1)) continue;
      const remedy =
        step < 0
          ? 'Positions must increase: sort the data by position, or give groups where they start again.'
          : `At order ${order} positions must increase strictly: merge the points that share one.`;
      throw invalidInput(
        `${name}[${index}] is ${positions[index]}, after ${positions[index - 1]}. ${remedy}`,
      );
    }
  }
}

/** Checks a chain's options. `prefix` goes before their names in messages. */
export async function readChain(
  { order = 1, positions, groups }: ChainOptions,
  extent: Extent,
  prefix = '',
): Promise<Chain> {
  checkNumber(`${prefix}order`, order, { min: 1, max: MAXIMUM_ORDER, whole: true });
  const groupStarts = await readGroupStarts(`${prefix}groups`, groups, extent);
  let rowCount = 0;
  for (let group = 1; group < groupStarts.length; group++) {
    rowCount += Math.max(0, groupStarts[group] - groupStarts[group - 1] - order);
  }
  const chain: Chain = { kind: 'chain', size: extent.count, rowCount, order, groupStarts };
  if (positions !== undefined) {
    chain.positions = await readVector(`${prefix}positions`, positions, { length: extent });
  }
  checkIncreasing(`${prefix}positions`, chain);
  return chain;
}

/** Writes the order + 1 entries of the row that begins at point `first`, over zeros. */
function writeRow(
  { order, positions }: Chain,
  first: number,
  values: Float64Array,
  at: number,
): void {
  // The transposed recursion: from the last factor, a lone 1, back to the first.
  values[at] = 1;
  for (let k = order - 1; k >= 0; k--) {
    const length = order - k + 1;
    for (let i = length - 1; i >= 0; i--) {
      const scale = positions && k > 0 ? k / (positions[first + i + k] - positions[first + i]) : 1;
      values[at + i] = ((i > 0 ? values[at + i - 1] : 0) - values[at + i]) * scale;
    }
  }
}

/** Every row has order + 1 entries in consecutive columns, so `values` is D's band, row by row. */
export function chainMatrix(chain: Chain): SparseMatrix {
  const { size, rowCount, order, groupStarts } = chain;
  const matrix = allocateSparse(rowCount, size, rowCount * (order + 1));
  let row = 0;
  for (let group = 1; group < groupStarts.length; group++) {
    for (let first = groupStarts[group - 1]; first + order < groupStarts[group]; first++) {
      const at = row * (order + 1);
      writeRow(chain, first, matrix.values, at);
      for (let i = 0; i <= order; i++) matrix.indices[at + i] = first + i;
      matrix.starts[++row] = at + order + 1;
    }
  }
  return matrix;
}
