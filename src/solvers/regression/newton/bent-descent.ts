// Face descent under group norms. The penalty is not linear on a face, so each move is halved until
// it lowers the objective.
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { sumOver } from '../../../core/vector.js';
import type { Lambdas, ProximalPenalty, Quadratic } from '../../../penalties/types.js';
import { FaceDescent } from './face-descent.js';
import type { MeasuredPoint } from './optimality.js';

/** About the bits of a float64. */
const MOST_HALVINGS = 50;
/** The share by which rounding may raise the objective. */
const ROUNDING = 1e-14;

export class BentDescent extends FaceDescent {
  constructor(
    point: MeasuredPoint,
    penalty: ProximalPenalty,
    workspace: Workspace,
    private readonly quadratic?: Quadratic,
  ) {
    super(point, penalty, workspace);
  }

  /** Newton's model has no kink at a group's 0, so a step that would take one through it ends there. */
  override advance(step: Float64Array, lambdas: Lambdas): boolean {
    const { coefficients } = this.point;
    this.face.bendAt(coefficients, lambdas);
    let [reach, vanishing]: [number, number[]] = [1, []];
    for (const { members, direction } of this.face.bends) {
      const along = (values: Float64Array): number =>
        sumOver(members.length, (at) => direction[at] * values[members[at]]);
      const length = -along(coefficients) / along(step);
      if (length > 0 && length < reach) [reach, vanishing] = [length, members];
    }
    let isWhole = true;
    const hasGained = this.search(lambdas, (share) => {
      isWhole = super.advance(
        step.map((move) => share * reach * move),
        lambdas,
      );
      if (!isWhole || share < 1) return;
      for (const at of vanishing) coefficients[at] = 0;
      isWhole = vanishing.length === 0;
    });
    return isWhole || !hasGained;
  }

  /**
   * A group's norm has unbounded curvature near 0, so a tiny nudge would not free it. This takes a
   * full gradient step off the face.
   */
  override split(lambdas: Lambdas): void {
    const { coefficients, squares } = this.point;
    const direction = this.descentOffFace(lambdas).slice();
    const length =
      sumOver(direction.length, (at) => direction[at] ** 2) /
      sumOver(direction.length, (at) => direction[at] ** 2 * squares[at]);
    if (!(length < Infinity)) return;
    this.search(lambdas, (share) => {
      direction.forEach((slope, at) => (coefficients[at] += share * length * slope));
    });
  }

  /** Returns whether some share of the move has left the objective no higher. If not, the point is as it was. */
  private search(lambdas: Lambdas, move: (share: number) => void): boolean {
    const { point, quadratic } = this;
    const [start, ceiling] = [
      point.coefficients.slice(),
      point.objective(lambdas) * (1 + ROUNDING),
    ];
    for (let halvings = 0; halvings < MOST_HALVINGS; halvings++) {
      move(2 ** -halvings);
      point.measure(lambdas, quadratic);
      if (point.objective(lambdas) <= ceiling) return true;
      point.coefficients.set(start);
    }
    return false;
  }
}
