import { getInt, getSingle, setSingle } from '../../../host/linear-algebra/dense/vectors.as';

export function multiplySparse(
  fit: i32,
  _thread: i32,
  columns: i32,
  rows: i32,
  starts: usize,
  entryColumns: usize,
  values: usize,
  vectors: usize,
  products: usize,
): void {
  for (let row = 0; row < rows; row++) {
    let sum: f32 = 0;
    for (let entry = getInt(starts, row); entry < getInt(starts, row + 1); entry++) {
      sum +=
        getSingle(values, entry) * getSingle(vectors, fit * columns + getInt(entryColumns, entry));
    }
    setSingle(products, fit * rows + row, sum);
  }
}
