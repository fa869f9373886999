// Face descent: a primal active-set method on clusters. It changes one tie at a time, so it is
// slow, but unlike a proximal step it does not depend on the scales of the columns.
//
// It takes the same Newton step as polish.ts, and both are needed. Without face descent, some fits
// to columns of very different scales fail. But it stops at each kink, which makes it too slow for
// polishing.
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import type { Lambdas, ProximalPenalty } from '../../../penalties/types.js';
import { multiply, multiplyTransposed } from '../../../structures/index.js';
import { Face } from './face.js';
import { type MeasuredPoint } from './optimality.js';
import { largestMagnitude } from '../../../core/vector.js';

/**
 * A split moves a coefficient by this share, some hundreds of rounding errors, to break its tie.
 */
const RELATIVE_NUDGE = 1e-13;
/**
 * A split moves a zero by this much: below any real coefficient, but with a square that does not
 * underflow.
 */
const NUDGE_FROM_ZERO = 1e-100;
/**
 * The coefficients that split off are those whose descent is at least this share of the steepest.
 * It is just below 1, so that slopes that differ only by rounding split together.
 */
const SPLIT_SHARE = 0.99;
/**
 * With any shift above 0, a dependent cluster sends the step along the null direction, to the first
 * kink there. This shift is tiny, but its square does not underflow.
 */
export const LEAST_SHIFT = 1e-150;

/** Where along a step one cluster meets another or, if `other` is −1, 0 or a `bound`. */
interface Meeting {
  length: number;
  row: number;
  other: number;
  bound?: number;
}

/** It changes the point's coefficients, which the caller must then measure. */
export class FaceDescent {
  protected readonly face: Face;
  private readonly direction: Float64Array;
  private readonly scratch: WasmFloat64;
  private readonly labels: Int32Array;

  constructor(
    protected readonly point: MeasuredPoint,
    private readonly penalty: ProximalPenalty,
    workspace: Workspace,
  ) {
    const size = point.coefficients.length;
    this.face = new Face(penalty, size, workspace);
    this.direction = workspace.float64(size);
    this.scratch = workspace.float64(size);
    this.labels = workspace.int32(size);
  }

  /** Takes a step on the point's face. Returns false if a new zero or tie cut it short. */
  advance(step: Float64Array, lambdas: Lambdas): boolean {
    const { point, face, direction, scratch } = this;
    const { coefficients } = point;
    face.moveTo(coefficients, lambdas);
    direction.set(step);

    // Two clusters that the penalty does not link pass each other freely.
    const kink = this.meetings().find((meeting) => {
      scratch.set(coefficients);
      this.join(scratch, meeting);
      return this.penalty.label(scratch, lambdas, this.labels) < face.rows;
    });
    scratch.set(coefficients);
    for (let at = 0; at < scratch.length; at++) scratch[at] += (kink?.length ?? 1) * direction[at];
    if (kink) this.join(scratch, kink);
    coefficients.set(scratch);
    return !kink;
  }

  /**
   * Frees from their zero or their cluster the coefficients with the steepest descent away from it.
   */
  split(lambdas: Lambdas): void {
    const { coefficients } = this.point;
    const direction = this.descentOffFace(lambdas);
    const threshold = SPLIT_SHARE * largestMagnitude(direction);
    direction.forEach((slope, at) => {
      const nudge = RELATIVE_NUDGE * Math.abs(coefficients[at]) || NUDGE_FROM_ZERO;
      if (Math.abs(slope) > threshold) coefficients[at] += Math.sign(slope) * nudge;
    });
  }

  /**
   * The part of the descent that leaves the face. The part along the face is only rounding error.
   */
  protected descentOffFace(lambdas: Lambdas): Float64Array {
    const { point, face, direction, scratch } = this;
    const { coefficients, descent } = point;
    face.moveTo(coefficients, lambdas);
    multiplyTransposed(face, multiply(face, descent, scratch), direction);
    for (let at = 0; at < descent.length; at++) direction[at] = descent[at] - direction[at];
    return direction;
  }

  /** The sign by which a coefficient enters its cluster's level. */
  private orientation(at: number): number {
    return this.penalty.tiesMagnitudes && this.point.coefficients[at] < 0 ? -1 : 1;
  }

  /** The meetings within the step, nearest first. */
  private meetings(): Meeting[] {
    const { rows, starts, indices } = this.face;
    const ofClusters = (values: Float64Array): number[] =>
      Array.from(
        starts.subarray(0, rows),
        (start) => this.orientation(indices[start]) * values[indices[start]],
      );
    const [levels, rates] = [ofClusters(this.point.coefficients), ofClusters(this.direction)];
    const { separable } = this.penalty.curved?.rest ?? this.penalty;
    const meetings: Meeting[] = [];
    for (let row = 0; row < rows; row++) {
      for (let other = -1; other < (separable ? 0 : row); other++) {
        const length = ((levels[other] ?? 0) - levels[row]) / (rates[row] - (rates[other] ?? 0));
        if (length > 0 && length <= 1) meetings.push({ length, row, other });
      }
      const bound = this.boundAhead(row, rates[row]);
      const length = (bound - levels[row]) / rates[row];
      if (length > 0 && length <= 1) meetings.push({ length, row, other: -1, bound });
    }
    return meetings.sort((a, b) => a.length - b.length);
  }

  /** The first bound that a cluster would reach. */
  private boundAhead(row: number, rate: number): number {
    const { starts, indices } = this.face;
    const bounds = this.penalty.bounded?.[rate > 0 ? 'upper' : 'lower'];
    if (!bounds) return Infinity;
    const members = indices.subarray(starts[row], starts[row + 1]);
    const nearest = rate > 0 ? Math.min : Math.max;
    return members.reduce((bound, at) => nearest(bound, bounds[at]), bounds[members[0]]);
  }

  private join(values: Float64Array, { row, other, bound = 0 }: Meeting): void {
    const { starts, indices } = this.face;
    const leader = other < 0 ? undefined : indices[starts[other]];
    const level = leader === undefined ? bound : this.orientation(leader) * values[leader];
    for (const at of indices.subarray(starts[row], starts[row + 1])) {
      values[at] = this.orientation(at) * level + 0;
    }
  }
}
