// The call that this thread is working on. Each thread has its own instance, and so its own globals.

export let plane: usize = 0;
/** A null pointer starts the sweeps from a dual of 0. */
export let dual: usize = 0;
export let anchor: usize = 0;
export let mask: usize = 0;
export let result: usize = 0;
export let height: i32 = 0;
export let width: i32 = 0;

export function setTensors(
  planeAt: usize,
  dualAt: usize,
  anchorAt: usize,
  maskAt: usize,
  resultAt: usize,
  rows: i32,
  columns: i32,
): void {
  plane = planeAt;
  dual = dualAt;
  anchor = anchorAt;
  mask = maskAt;
  result = resultAt;
  height = rows;
  width = columns;
}

export let isotropic: bool = false;
export let lambda: f32 = 0;
export let sparsity: f32 = 0;
/** λ in the units of an int16 sweep, or 0 for sweeps in float32. */
export let int16Lambda: i32 = 0;

export function setPenalty(
  isIsotropic: bool,
  weight: f32,
  valueWeight: f32,
  lambdaInUnits: i32,
): void {
  isotropic = isIsotropic;
  lambda = weight;
  sparsity = valueWeight;
  int16Lambda = lambdaInUnits;
}

/** The block's columns with their margins, and those that it writes. */
export let firstColumn: i32 = 0;
export let columns: i32 = 0;
export let firstOwnColumn: i32 = 0;
export let ownColumns: i32 = 0;

export function setColumns(first: i32, count: i32, margin: i32): void {
  firstOwnColumn = first;
  ownColumns = min(count, width - first);
  firstColumn = max(first - margin, 0);
  columns = min(first + count + margin, width) - firstColumn;
}

export function elementBytes(): i32 {
  return int16Lambda ? 2 : 4;
}

/** The bytes that a pass covers in each half of a row. */
export function halfBytes(): usize {
  return (((columns >> 1) * elementBytes()) & ~15) + 16;
}
