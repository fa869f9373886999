import type { WasmFloat64 } from '../../../runtime/wasm/array.js';
import { call } from '../../../runtime/wasm/runtime.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import type { Squares } from '../../linear-algebra/banded/index.js';

// Where α and s lie in a term of wasm.as.ts, each with its partner after it, and the term's length.
const [PARTS, SLACKS, TERM] = [0, 2, 6];

export interface BarrierTerms {
  count: number;
  /** Where each of the products αs and βt starts. */
  mu: number;
  /** z itself, if the caller keeps it up to date. Steps then also close its distance from α − β. */
  values?: WasmFloat64;
  /** The compliance of each z: how far it moves per unit of its dual. */
  compliances?: WasmFloat64;
  /** Where `aim` writes each term as a square in the change of z, for a solver of least squares. */
  squares?: Required<Squares>;
}

/** The interior-point state of terms max(lower·z, upper·z), as wasm.as.ts describes them. */
export class Barrier {
  readonly count: number;
  /** u */
  readonly duals: WasmFloat64;
  /** Δu, of the step being found. */
  readonly dualChanges: WasmFloat64;
  /** As of the last `aim`: a change Δz adds Δz/variance to Δu. */
  readonly variances: WasmFloat64;
  /** Σ αs + βt: these terms' share of the duality gap. */
  gap: number;
  private readonly terms: WasmFloat64;
  private readonly summary: WasmFloat64;

  /** Every term must then be given its `start`. */
  constructor(
    private readonly given: BarrierTerms,
    workspace: Workspace,
  ) {
    const { count, mu } = given;
    this.count = count;
    this.gap = count && 2 * count * mu;
    this.duals = workspace.uninitialised(Float64Array, count);
    this.dualChanges = workspace.uninitialised(Float64Array, count);
    this.variances = workspace.uninitialised(Float64Array, count);
    this.terms = workspace.uninitialised(Float64Array, TERM * count);
    this.summary = workspace.float64(2);
  }

  start(index: number, dual: number, upperSlack: number, lowerSlack: number): void {
    const { terms, given } = this;
    this.duals[index] = dual;
    terms[TERM * index + PARTS] = given.mu / upperSlack;
    terms[TERM * index + PARTS + 1] = given.mu / lowerSlack;
    terms[TERM * index + SLACKS] = upperSlack;
    terms[TERM * index + SLACKS + 1] = lowerSlack;
  }

  /** α for side 1, and β for side −1. */
  part(index: number, side: number): number {
    return this.terms[TERM * index + PARTS + Number(side < 0)];
  }

  /** s for side 1, and t for side −1. */
  slack(index: number, side: number): number {
    return this.terms[TERM * index + SLACKS + Number(side < 0)];
  }

  /**
   * Begins a Newton step, assuming Δz = 0 until `follow`. It is the predictor if `mu` is 0, and
   * otherwise the corrector.
   */
  aim(mu: number): void {
    const { terms, count, dualChanges, variances } = this;
    const { values = null, compliances = null, squares } = this.given;
    const asSquares = [this.duals, squares?.variances ?? null, squares?.targets ?? null] as const;
    call('aimBarrier', terms, count, values, compliances, mu, dualChanges, variances, ...asSquares);
  }

  /** Completes the step, given the change in z. */
  follow(changes: WasmFloat64): void {
    const { terms, count, variances, dualChanges, summary } = this;
    call('followBarrier', terms, count, changes, variances, dualChanges, summary);
  }

  /** How far the step can go before anything reaches 0. */
  get longestStep(): number {
    return 1 / Math.abs(this.summary[0]);
  }

  /** Along a predictor, `gap` becomes (1 − step) · gap + step² · curvature. */
  get curvature(): number {
    return this.summary[1];
  }

  advance(step: number): void {
    this.gap = call('advanceBarrier', this.terms, this.count, this.duals, this.dualChanges, step);
  }

  /** These terms' share of the duality gap between any z and the present duals. */
  gapAt(values: WasmFloat64): number {
    return call('barrierGap', this.terms, this.count, values);
  }
}
