import { getInt, getOr } from '../../linear-algebra/dense/vectors.as';
import { chooseColumns, pullFromZero } from './choose.as';

/** index.ts writes these fields, in this order. The first three may be null pointers. */
class WorkingSet {
  factors: usize;
  lower: usize;
  upper: usize;
  scratch: usize;
  list: usize;
  size: i32;
}

export function workingSetChoose(
  header: usize,
  slopes: usize,
  coefficients: usize,
  lambda: f64,
  watched: f64,
  newcomers: i32,
): i32 {
  const own = changetype<WorkingSet>(header);
  return chooseColumns(
    slopes,
    coefficients,
    own.factors,
    own.lower,
    own.upper,
    own.size,
    lambda,
    watched,
    newcomers,
    own.scratch,
    own.list,
  );
}

export function workingSetIsViolated(header: usize, count: i32, slopes: usize, lambda: f64): bool {
  const own = changetype<WorkingSet>(header);
  const lower = own.lower;
  const upper = own.upper;
  for (let j = 0, index = 0; j < own.size; j++) {
    if (index < count && getInt(own.list, index) == j) index++;
    else if (
      inline.always(pullFromZero(slopes, lower, upper, j)) >
      lambda * getOr(own.factors, j, 1)
    )
      return true;
  }
  return false;
}
