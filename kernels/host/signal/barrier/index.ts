import type { WasmFloat64 } from '../../../runtime/wasm/array.js';
import { call } from '../../../runtime/wasm/runtime.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import type { Squares } from '../../linear-algebra/banded/index.js';

/** The terms max(lower·z, upper·z), and a dual strictly between the two to start from. */
export interface Slopes {
  lower: number;
  dual: number;
  upper: number;
}

/** The interior-point state of one such term on each of `values`: see kernels/host/signal/barrier. */
export class Barrier implements Squares {
  readonly variances: WasmFloat64;
  readonly targets: WasmFloat64;
  private readonly terms: WasmFloat64;
  private readonly summary: WasmFloat64;

  /** `changes` is where the solver leaves its direction for `values`. */
  constructor(
    private readonly values: WasmFloat64,
    private readonly changes: WasmFloat64,
    { lower, dual, upper }: Slopes,
    mu: number,
    workspace: Workspace,
  ) {
    this.variances = workspace.uninitialised(Float64Array, values.length);
    this.targets = workspace.uninitialised(Float64Array, values.length);
    this.terms = workspace.uninitialised(Float64Array, 8 * values.length);
    this.summary = workspace.float64(2);
    call('startBarrier', this.terms, values.length, lower, dual, upper, mu);
  }

  /** Poses the predictor for a `mu` of 0, and after it the corrector. */
  pose(mu: number): void {
    const { terms, values, variances, targets } = this;
    call('poseBarrier', terms, values.length, values, mu, variances, targets);
  }

  /** Σ αs + βt changes along a predictor as (1 − step)·itself + step²·curvature. */
  follow(): { longestStep: number; curvature: number } {
    const { terms, values, changes, summary } = this;
    call('followBarrier', terms, values.length, values, changes, summary);
    return { longestStep: 1 / Math.abs(summary[0]), curvature: summary[1] };
  }

  /** Returns Σ αs + βt. */
  advance(step: number): number {
    return call('advanceBarrier', this.terms, this.values.length, step);
  }

  poseLimit(): void {
    const { terms, values, variances, targets } = this;
    call('poseBarrierLimit', terms, values.length, values, variances, targets);
  }

  gap(values: WasmFloat64): number {
    return call('barrierGap', this.terms, values.length, values);
  }
}
