import { at, get, getSingle, set, setSingle } from '../../../host/linear-algebra/dense/vectors.as';
import { solveTotalVariation } from '../../../host/prox/total-variation/solve.as';

/** Each thread has `share` float64 values of scratch. */
export function fuseEachChain(
  fit: i32,
  thread: i32,
  size: i32,
  values: usize,
  strengths: usize,
  edges: usize,
  result: usize,
  scratch: usize,
  share: i32,
): void {
  const chain = at(scratch, thread * share);
  for (let j = 0; j < size; j++) set(chain, j, getSingle(values, fit * size + j));
  solveTotalVariation(chain, chain, size, getSingle(strengths, fit), edges, 0, at(chain, size));
  for (let j = 0; j < size; j++) setSingle(result, fit * size + j, <f32>get(chain, j));
}
