import type { WasmFloat64 } from '../../../kernels/runtime/wasm/array.js';
import {
  solveBanded,
  type ChainPoint,
  type Squares,
} from '../../../kernels/host/linear-algebra/banded/index.js';
import { combineAndSquare } from '../../../kernels/host/linear-algebra/reductions/index.js';
import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import type { ScaledSeries, Series } from './types.js';

export type { ChainPoint, Squares };

/** Dividing by a power of two rounds nothing. */
function powerOfTwoNear(size: number): number {
  return size > 0 ? 2 ** Math.min(1023, Math.round(Math.log2(size))) : 1;
}

/** A series in units where values, weights and spacings are about 1, and its banded least squares. */
export class BandedChain implements ScaledSeries {
  readonly y: WasmFloat64;
  readonly weights: WasmFloat64 | null = null;
  readonly positions: WasmFloat64 | null = null;
  readonly valueUnit: number;
  readonly weightUnit: number = 1;
  /** Converts a difference of scaled values to the user's position units. */
  readonly differenceUnit: number = 1;
  private readonly centre: number;
  private readonly gains: WasmFloat64;

  /** `canCentre` says that the problem is the same with a constant taken from y. */
  constructor(
    { y, weights, positions }: Series,
    readonly order: number,
    canCentre: boolean,
    readonly workspace: Workspace,
  ) {
    let [low, high, heaviest] = [Infinity, -Infinity, 0];
    for (let index = 0; index < y.length; index++) {
      if (weights && weights[index] === 0) continue;
      if (y[index] < low) low = y[index];
      if (y[index] > high) high = y[index];
      if (weights && weights[index] > heaviest) heaviest = weights[index];
    }
    this.centre = canCentre ? low + (high / 2 - low / 2) : 0;
    this.valueUnit = powerOfTwoNear(Math.max(high - this.centre, this.centre - low));
    this.y = this.rescaled(y, this.centre, this.valueUnit);
    if (weights) {
      this.weightUnit = powerOfTwoNear(heaviest);
      this.weights = this.rescaled(weights, 0, this.weightUnit);
      for (let index = 0; index < y.length; index++) if (weights[index] === 0) this.y[index] = 0;
    }
    if (positions) {
      const spacing = powerOfTwoNear((positions[y.length - 1] - positions[0]) / y.length);
      this.positions = this.rescaled(positions, 0, spacing);
      this.differenceUnit = spacing ** (1 - order);
    }
    this.gains = workspace.uninitialised(Float64Array, order * y.length);
  }

  get size(): number {
    return this.y.length;
  }

  get rowCount(): number {
    return this.size - this.order;
  }

  newPoint(): ChainPoint {
    return { x: this.workspace.float64(this.size), z: this.workspace.float64(this.rowCount) };
  }

  /** Minimises Σ w(x − y)² plus the squares, for this series or one made from it that is no longer. */
  solve(series: ScaledSeries, rows: Squares, points: Squares | undefined, into: ChainPoint): void {
    solveBanded({ ...series, order: this.order, rows, points }, into, this.gains);
  }

  /** Sets `difference` to first − second, and returns ½ Σ w·difference². */
  loss(first: WasmFloat64, second: WasmFloat64, difference: WasmFloat64): number {
    return combineAndSquare(difference, first, -1, second, this.weights) / 2;
  }

  /** Converts to the user's units. */
  writeValues(x: Float64Array, values: Float64Array): void {
    for (let index = 0; index < x.length; index++) {
      values[index] = this.centre + this.valueUnit * x[index];
    }
  }

  objectiveInUserUnits(objective: number): number {
    return objective * this.valueUnit * this.weightUnit * this.valueUnit;
  }

  private rescaled(source: Float64Array, origin: number, unit: number): WasmFloat64 {
    const result = this.workspace.uninitialised(Float64Array, source.length);
    for (let index = 0; index < source.length; index++) {
      result[index] = (source[index] - origin) / unit;
    }
    return result;
  }
}

/**
 * Clamps a penalty factor, in the chain's units. Beyond these limits the fit changes only by
 * rounding, but the arithmetic breaks down.
 */
export function withinRange(factor: number): number {
  return Math.min(Math.max(factor, 1e-24), 1e60);
}

export function knotsOf(z: Float64Array): number[] {
  const knots = [];
  for (let row = 0; row < z.length; row++) if (z[row] !== 0) knots.push(row);
  return knots;
}
