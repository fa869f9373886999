// A Matrix Market file as a table, such as a y that was saved beside its X.
import { FusefitError } from '../../core/errors.js';
import { copyRow, viewMatrix } from '../../core/matrix.js';
import { MOST_EXPANDED_VALUES } from '../../core/sparse-rows.js';
import { BANNER } from '../matrix-market/header.js';
import { parseMatrixMarket } from '../matrix-market/read.js';
import { contentsOfNumbers } from './numbers.js';
import type { Contents } from './table.js';

/** A byte-order mark and the zeros of UTF-16 are passed over. */
export function isMatrixMarket(bytes: Buffer): boolean {
  return BANNER.test(bytes.toString('latin1', 0, 64).replace(/[^\t -~]/g, ''));
}

export function contentsOfMatrixMarket(file: string, bytes: Buffer): Contents {
  const matrix = parseMatrixMarket(file, bytes);
  const { rows, columns } = matrix;
  if (!('indptr' in matrix)) return contentsOfNumbers(file, matrix.data, [rows, columns]);
  if (rows * columns > MOST_EXPANDED_VALUES) {
    throw new FusefitError(
      'TOO_LARGE',
      `${file} is a sparse matrix of ${rows} × ${columns}, too large for a table. To keep it sparse, use readMatrixMarket or, in the command, end its name in .mtx.`,
    );
  }
  const [view, values] = [viewMatrix(file, matrix), new Float64Array(rows * columns)];
  for (let row = 0; row < rows; row++) copyRow(view, row, values, row * columns);
  return contentsOfNumbers(file, values, [rows, columns]);
}
