// The smooth part of the objective as one sum of squares ½‖Bβ − b‖², in 32 digits. B is A above a
// root of Q. A is made anew from X, since centring in float64 loses the differences between nearly
// equal columns.
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import { withWorkspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { DATA_ROUNDING } from '../../../design/design.js';
import { divide, negate, PreciseVector } from '../../../linear-algebra/double-double.js';
import { PreciseQr } from '../../../linear-algebra/precise-qr.js';
import { ridgeOf } from '../../../linear-algebra/quadratic.js';
import type { Quadratic } from '../../../penalties/types.js';
import { identityMatrix, inWorkspace } from '../../../structures/index.js';
import type { LeastSquares } from '../types.js';
import type { Face } from './face.js';

/**
 * The most multiplications in one factorisation (a few seconds), and the most entries in B (160
 * MB).
 */
const [MOST_WORK, MOST_ENTRIES] = [3e8, 1e7];

/** The rows of B. */
function heightOf({ design }: LeastSquares, quadratic?: Quadratic): number {
  if (!quadratic) return design.rows;
  const { mean, differences } = quadratic;
  return design.rows + design.columns + (mean === 0 ? (differences?.rows ?? 0) : design.columns);
}

/** Whether a face of this many clusters is small enough to factor in 32 digits. */
export function isAffordable(
  problem: LeastSquares,
  clusters: number,
  quadratic?: Quadratic,
): boolean {
  const height = heightOf(problem, quadratic);
  return height * clusters ** 2 <= MOST_WORK && height * problem.design.columns <= MOST_ENTRIES;
}

export class PreciseSquares {
  private readonly columns: PreciseVector[] = [];
  /** How far the rounding of X's values could move each column. */
  private readonly uncertainties: number[] = [];
  private readonly response: PreciseVector;
  private readonly height: number;
  private last?: { key: string; qr: PreciseQr };

  constructor(problem: LeastSquares, quadratic?: Quadratic) {
    const { matrix, rows, columns, factors, rootWeights, intercept, squaredNorms } = problem.design;
    const roots = new PreciseVector(rootWeights.slice());
    const { blocks } = problem.design;
    const levels = Array.from({ length: intercept ? blocks : 0 }, (_, block) => {
      const isInBlock = (row: number): boolean => Math.floor((row * blocks) / rows) === block;
      const level = new PreciseVector(rootWeights.map((root, row) => (isInBlock(row) ? root : 0)));
      return { level, total: level.dot(level) };
    });
    const centre = (vector: PreciseVector): PreciseVector => {
      for (const { level, total } of levels)
        vector.addMultiple(negate(divide(level.dot(vector), total)), level);
      return vector;
    };
    this.height = heightOf(problem, quadratic);
    this.response = centre(new PreciseVector(problem.response.slice()));
    withWorkspace((workspace) => {
      const ones = (length: number): WasmFloat64 => workspace.float64(length).fill(1);
      const values = workspace.uninitialised(Float64Array, rows * columns);
      matrix
        .centred(workspace.float64(columns), ones(columns), workspace)
        .gather(inWorkspace(identityMatrix(columns), workspace), ones(rows), values);
      for (let at = 0; at < columns; at++) {
        const factor = squaredNorms[at] > 0 ? factors[at] : 0;
        const scaled = PreciseVector.zeros(rows).addMultiple([factor, 0], roots);
        const column = PreciseVector.zeros(this.height);
        for (let row = 0; row < rows; row++)
          column.addProduct(row, values[at * rows + row], 0, scaled.high[row], scaled.low[row]);
        this.uncertainties.push(
          (matrix.rounding ?? DATA_ROUNDING) * Math.sqrt(column.dot(column)[0]),
        );
        this.columns.push(centre(column));
      }
    });
    if (quadratic) this.writeRoot(quadratic, rows);
  }

  /** Bβ − b */
  residual(coefficients: PreciseVector): PreciseVector {
    const residual = PreciseVector.zeros(this.height).addMultiple([-1, 0], this.response);
    this.columns.forEach((column, at) => residual.addMultiple(coefficients.at(at), column));
    return residual;
  }

  /** Half the squares of a residual's rows of A. */
  loss({ high }: PreciseVector): number {
    return (
      high.subarray(0, this.response.high.length).reduce((sum, value) => sum + value ** 2, 0) / 2
    );
  }

  writeGradient(residual: PreciseVector, gradient: Float64Array): void {
    this.columns.forEach((column, at) => (gradient[at] = column.dot(residual)[0]));
  }

  /** The factors of the sums of each cluster's columns, with the signs of the face. */
  factor({ rows, starts, indices, values, labels }: Face): PreciseQr {
    const key = [labels, values.subarray(0, starts[rows]).map(Math.sign)].join();
    if (this.last?.key === key) return this.last.qr;
    const qr = new PreciseQr();
    for (let row = 0; row < rows; row++) {
      const sum = PreciseVector.zeros(this.height);
      let uncertainty = 0;
      for (let at = starts[row]; at < starts[row + 1]; at++) {
        sum.addMultiple([Math.sign(values[at]), 0], this.columns[indices[at]]);
        uncertainty += this.uncertainties[indices[at]];
      }
      qr.append(sum, uncertainty);
    }
    this.last = { key, qr };
    return qr;
  }

  /** Uᵀ(UBᵀBUᵀ)⁻¹U times a vector. `reach` is as for `PreciseQr.solve`. */
  solve(face: Face, vector: Float64Array, reach?: number): PreciseVector {
    const { rows, starts, indices, values, labels, columns } = face;
    const sums = new Float64Array(rows);
    for (let at = 0; at < starts[rows]; at++)
      sums[labels[indices[at]]] += Math.sign(values[at]) * vector[indices[at]];
    const levels = this.factor(face).solve(sums, reach);
    const result = PreciseVector.zeros(columns);
    for (let at = 0; at < starts[rows]; at++)
      result.addProduct(indices[at], ...levels.at(labels[indices[at]]), Math.sign(values[at]), 0);
    return result;
  }

  private writeRoot(quadratic: Quadratic, firstRow: number): void {
    const { columns } = this;
    const { differences, scale, mean } = quadratic;
    const below = firstRow + columns.length;
    ridgeOf(quadratic).forEach((value, at) => (columns[at].high[firstRow + at] = Math.sqrt(value)));
    if (mean !== 0) {
      // Over all pairs, Q is mean/p times the square of pI − 11ᵀ.
      const root = Math.sqrt(mean / columns.length);
      columns.forEach((column, at) => {
        column.high.fill(-root, below).fill(0, below + at, below + at + 1);
        column.addProduct(below + at, root, 0, columns.length - 1, 0);
      });
    } else if (differences) {
      const { rows, starts, indices, values } = differences;
      for (let row = 0; row < rows; row++) {
        for (let at = starts[row]; at < starts[row + 1]; at++)
          columns[indices[at]].addProduct(below + row, Math.sqrt(scale), 0, values[at], 0);
      }
    }
  }
}
