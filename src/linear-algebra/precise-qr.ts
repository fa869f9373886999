// B = QR by modified Gram–Schmidt in 32 digits, with a unit diagonal in R and orthogonal columns in Q.
import { divide, negate, type Precise, PreciseVector } from './double-double.js';

export class PreciseQr {
  /** Whether each column is a combination of earlier ones, to within the uncertainty of them all. */
  readonly isDependent: boolean[] = [];
  /** The columns of R, above its diagonal. */
  private readonly triangle: PreciseVector[] = [];
  /** The squared length of each column of Q, or of its uncertainty if it is dependent. */
  private readonly squares: Precise[] = [];
  private readonly uncertainties: number[] = [];
  private readonly orthogonal: PreciseVector[] = [];
  private readonly given: number[] = [];

  /** Takes the next column of B, and overwrites it. `uncertainty` is a length. */
  append(column: PreciseVector, uncertainty: number): void {
    const { orthogonal, squares, isDependent, given } = this;
    const above = PreciseVector.zeros(orthogonal.length);
    orthogonal.forEach((earlier, at) => {
      if (isDependent[at]) return;
      const share = divide(earlier.dot(column), squares[at]);
      column.addMultiple(negate(share), earlier);
      above.addProduct(at, ...share, 1, 0);
    });
    const combination = new PreciseVector(above.high.slice(), above.low.slice());
    this.solveUpper(combination);
    const total = given.reduce(
      (sum, own, at) => sum + own * Math.abs(combination.high[at]),
      uncertainty,
    );
    const left = column.dot(column);
    isDependent.push(!(left[0] > total ** 2));
    squares.push(left[0] > total ** 2 ? left : [total ** 2, 0]);
    this.uncertainties.push(total);
    given.push(uncertainty);
    orthogonal.push(column);
    this.triangle.push(above);
  }

  /**
   * (BᵀB)⁻¹b, with the unknowns of dependent columns at 0. If b's component along a dependent
   * direction exceeds `reach` times its uncertainty, the result is huge in that direction.
   */
  solve(values: Float64Array, reach = Infinity): PreciseVector {
    const { triangle, squares, isDependent, uncertainties } = this;
    const reduced = new PreciseVector(values.slice());
    const result = PreciseVector.zeros(values.length);
    triangle.forEach((above, at) => {
      reduced.addProduct(at, ...above.dot(reduced), -1, 0);
      const isPulled = Math.abs(reduced.high[at]) > reach * uncertainties[at];
      if (squares[at][0] > 0 && (isPulled || !isDependent[at]))
        result.addProduct(at, ...divide(reduced.at(at), squares[at]), 1, 0);
    });
    this.solveUpper(result);
    return result;
  }

  private solveUpper(values: PreciseVector): void {
    for (let at = values.high.length - 1; at > 0; at--) {
      values.addMultiple(negate(values.at(at)), this.triangle[at]);
    }
  }
}
