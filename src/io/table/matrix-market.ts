// A Matrix Market file as a table, such as a y that was saved beside its X.
import { FusefitError } from '../../core/errors.js';
import { copyRow, viewMatrix } from '../../core/matrix.js';
import { MOST_EXPANDED_VALUES } from '../../core/sparse-rows.js';
import { BANNER } from '../matrix-market/header.js';
import { parseMatrixMarket } from '../matrix-market/read.js';
import { numbersReader } from './numbers.js';
import type { Reader } from './table.js';

/** A byte-order mark and the zeros of UTF-16 are passed over. */
export function isMatrixMarket(bytes: Buffer): boolean {
  return BANNER.test(bytes.toString('latin1', 0, 64).replace(/[^\t -~]/g, ''));
}

export function matrixMarketReader(file: string, bytes: Buffer): Reader {
  const matrix = parseMatrixMarket(file, bytes);
  const { rows, columns } = matrix;
  if (!('indptr' in matrix)) return numbersReader(file, matrix.data, [rows, columns]);
  if (rows * columns > MOST_EXPANDED_VALUES) {
    throw new FusefitError(
      'TOO_LARGE',
      `${file} is a sparse matrix of ${rows} × ${columns}, too large for a table. To keep it sparse, use readMatrixMarket or, in the command, end its name in .mtx.`,
    );
  }
  const [view, values] = [viewMatrix(file, matrix), new Float64Array(rows * columns)];
  for (let row = 0; row < rows; row++) copyRow(view, row, values, row * columns);
  return numbersReader(file, values, [rows, columns]);
}
