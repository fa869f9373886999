// The columns that a solver works on, while all others stay at 0. A column's pressure is its slope over λ times
// its factor, and above 1 it should enter. The active set's kernel calls choose.as.ts itself.
import type { WasmFloat64, WasmInt32 } from '../../../runtime/wasm/array.js';
import { call } from '../../../runtime/wasm/runtime.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';

/** The factors are 1 by default. A column has no pressure towards a bound of 0. */
export type ColumnTerms<Values> = Partial<Record<'factors' | 'lower' | 'upper', Values>>;

/** A round adds at most this many columns, or as many as are in use if that is more. */
export const NEWCOMERS = 50;

export class WorkingSet {
  /** Ascending. */
  list: WasmInt32;
  private readonly room: WasmInt32;
  private readonly scratch: WasmFloat64;
  private readonly header: WasmInt32;

  constructor(
    size: number,
    workspace: Workspace,
    { factors, lower, upper }: ColumnTerms<WasmFloat64> = {},
  ) {
    this.room = workspace.uninitialised(Int32Array, size);
    this.list = this.room.subarray(0, 0);
    this.scratch = workspace.uninitialised(Float64Array, size);
    const arrays = [factors, lower, upper, this.scratch, this.room];
    this.header = workspace.int32([...arrays.map((array) => array?.byteOffset ?? 0), size]);
  }

  /**
   * Takes the columns in use, and those with the highest pressures above `watched`. Returns the
   * least pressure taken, or 0 if all were taken.
   */
  choose(
    slopes: WasmFloat64,
    coefficients: WasmFloat64,
    lambda: number,
    watched: number,
    newcomers = NEWCOMERS,
  ): number {
    const { header, room, scratch } = this;
    const count = call(
      'workingSetChoose',
      header,
      slopes,
      coefficients,
      lambda,
      watched,
      newcomers,
    );
    this.list = room.subarray(0, count);
    return scratch[0];
  }

  /** Whether this λ would let in any column that is not listed. */
  isViolated(slopes: WasmFloat64, lambda: number): boolean {
    return call('workingSetIsViolated', this.header, this.list.length, slopes, lambda) === 1;
  }
}
