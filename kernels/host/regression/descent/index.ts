// The per-column state of proximal gradient steps, and the passes over the working set. P is λ₁ Σ
// cⱼ|βⱼ| within the bounds. u is the spike: the rank-one part of the metric (see
// src/solvers/regression/descent/spike.ts).
import type { WasmFloat64, WasmInt32 } from '../../../runtime/wasm/array.js';
import { call } from '../../../runtime/wasm/runtime.js';
import type { Workspace } from '../../../runtime/wasm/workspace.js';
import { type ColumnTerms, WorkingSet } from '../working-set/index.js';

// The words of the header that change. Each array that is swapped has its partner after it.
const [COUNT, WORKING, COEFFICIENTS, DESCENT, DIAGONAL, SPIKE] = [1, 2, 3, 5, 15, 16];

export interface AssumedCurvature {
  /** Whether the diagonal of Q counts. */
  hasRidge: boolean;
  /** The share of `curvatures` that counts: for a penalised column, and for an unpenalised one. */
  share: number;
  freeShare: number;
}

export class StepColumns {
  coefficients: WasmFloat64;
  next: WasmFloat64;
  /** Minus the gradient of the smooth part. */
  descent: WasmFloat64;
  previousDescent: WasmFloat64;
  readonly move: WasmFloat64;
  /** After `turn`, a subgradient of the whole objective. */
  readonly subgradient: WasmFloat64;
  /** The loss's curvature along each column, if all rows had the same curvature. */
  readonly curvatures: WasmFloat64;
  /** Each column's step, for a length of 1. */
  readonly metric: WasmFloat64;
  /** The columns that move. All others stay at 0. */
  working: WasmInt32;
  readonly chosen: WorkingSet;
  spike?: WasmFloat64;
  private diagonal?: WasmFloat64;
  private readonly sums: WasmFloat64;
  private readonly header: WasmInt32;

  constructor(
    readonly all: WasmInt32,
    terms: ColumnTerms<Float64Array>,
    private readonly workspace: Workspace,
  ) {
    const size = all.length;
    const block = workspace.float64(8 * size + 3);
    const own = [0, 1, 2, 3, 4, 5, 6, 7, 8].map((at) => block.subarray(at * size, (at + 1) * size));
    [this.coefficients, this.next, this.descent, this.previousDescent] = own;
    [, , , , this.move, this.subgradient, this.curvatures, this.metric] = own;
    this.sums = block.subarray(8 * size);
    this.working = all;
    const given = [terms.factors, terms.lower, terms.upper].map(
      (own) => own && workspace.float64(own),
    );
    const [factors, lower, upper] = given;
    this.chosen = new WorkingSet(size, workspace, { factors, lower, upper });
    const addresses = [all, ...own, ...given].map((array) => array?.byteOffset ?? 0);
    this.header = workspace.int32([size, size, ...addresses, 0, 0]);
  }

  workOn(list: WasmInt32): void {
    this.working = list;
    this.header[COUNT] = list.length;
    this.header[WORKING] = list.byteOffset;
  }

  /** Takes ownership of an array of the workspace, and frees the previous spike. */
  setSpike(spike?: WasmFloat64): void {
    if (this.spike) this.workspace.release(this.spike);
    this.spike = spike;
    this.header[SPIKE] = spike?.byteOffset ?? 0;
  }

  /** Sets the diagonal of Q. */
  setDiagonal(values: Float64Array): void {
    this.diagonal ??= this.workspace.uninitialised(Float64Array, values.length);
    this.diagonal.set(values);
    this.header[DIAGONAL] = this.diagonal.byteOffset;
  }

  /** Writes `curvatures`, and returns the largest. An empty column gets the smallest. */
  setCurvatures(squaredNorms: WasmFloat64, rowCurvature: number): number {
    return call('descentCurvatures', this.header, squaredNorms, rowCurvature);
  }

  /**
   * Writes the metric: 1 / (stiffness + curvature) or, given a `multiple`, 1 / ((1 + multiple) ·
   * stiffness).
   */
  setMetric(stiffness?: Float64Array, multiple = 0): void {
    if (stiffness) this.metric.set(stiffness);
    call('descentMetric', this.header, stiffness ? this.metric : null, multiple);
  }

  /** Σ cⱼ|βⱼ| */
  lassoValue(): number {
    return call('descentLasso', this.header);
  }

  /** Σ diagonalⱼ xⱼ² */
  diagonalValue(x: WasmFloat64): number {
    return call('descentSquares', this.header, x);
  }

  /** descent += sign · diagonal · β */
  addDiagonalPull(sign: number): void {
    call('descentPull', this.header, sign);
  }

  /** Writes `next`: P's prox of a step, moved `along` u. Returns Σ cⱼ|nextⱼ|. */
  shrink(length: number, lambda1: number, along: number): number {
    return call('descentShrink', this.header, length, lambda1, along);
  }

  /**
   * For the move to `next`: its product with u, the rate at which that falls as `shrink`'s `along`
   * rises, and its squared norm in the metric.
   */
  alongSpike(): { product: number; slope: number; distance: number } {
    const { header, sums } = this;
    call('descentAlongSpike', header);
    return { product: sums[0], slope: sums[1], distance: sums[2] };
  }

  /** Writes `move`. Returns its product with `descent`, and its square in the metric and in `curvatures`. */
  measureMove(): { gain: number; distance: number; curving: number } {
    const { header, sums } = this;
    call('descentMove', header);
    return { gain: sums[0], distance: sums[1], curving: sums[2] };
  }

  /** Goes to `next`. `descent` must then be written anew. */
  advance(): void {
    const { coefficients, descent } = this;
    this.coefficients = this.next;
    this.next = coefficients;
    this.descent = this.previousDescent;
    this.previousDescent = descent;
    this.swap(COEFFICIENTS);
    this.swap(DESCENT);
  }

  /**
   * Writes the `subgradient` that the last prox implies. Returns the squared change in the
   * gradient, over the columns that moved.
   */
  turn(length: number, along: number): number {
    return call('descentTurn', this.header, length, along);
  }

  /** Writes the `subgradient` that the signs give, in all columns. */
  findLassoSubgradient(lambda1: number): void {
    call('descentLassoSubgradient', this.header, lambda1);
  }

  /**
   * Sets the working set to the columns in use and those nearest to entering. Returns whether a
   * violating column was left out.
   */
  choose(lambda1: number, watched: number): boolean {
    const { chosen, descent, coefficients } = this;
    const isGrowing = chosen.choose(descent, coefficients, lambda1, watched) > 1;
    this.workOn(chosen.list);
    this.next.set(coefficients);
    this.move.fill(0);
    return isGrowing;
  }

  /**
   * eᵀH⁻¹e for a diagonal H, summed only until it passes `limit`. Unless it is given, e is what a share
   * `absorbed` of P leaves of the subgradient.
   */
  excess(
    e: WasmFloat64 | undefined,
    lambda1: number,
    absorbed: number,
    { hasRidge, share, freeShare }: AssumedCurvature,
    limit: number,
  ): number {
    return call(
      'descentExcess',
      this.header,
      e ?? null,
      lambda1,
      absorbed,
      hasRidge,
      share,
      freeShare,
      limit,
    );
  }

  private swap(word: number): void {
    const { header } = this;
    const first = header[word];
    header[word] = header[word + 1];
    header[word + 1] = first;
  }
}
