// The Newton system of a large face of a sparse X, solved by products in memory linear in the face.
//
// It is preconditioned by RᵀR, which is Q and the shift plus the diagonal of the rest.
import {
  addMultiple,
  dot,
  MATRIX_SPEED,
} from '../../../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { seededRandom } from '../../../core/random.js';
import { largestMagnitude } from '../../../core/vector.js';
import { solveIteratively } from '../../../linear-algebra/iterate.js';
import { addQuadraticProduct } from '../../../penalties/quadratic.js';
import type { Quadratic } from '../../../penalties/types.js';
import type { FaceColumns } from './face-columns.js';
import type { FaceSystem } from './face-system.js';
import type { Triangle } from '../../../linear-algebra/triangles.js';

/** The largest factor that stands in for an iteration that fails. A judgement: 72 MB, and seconds. */
const MOST_FACTORED = 3000;
/** The largest factor that is made for degrees of freedom, which take seven times its work. A judgement. */
const MOST_TRACED = 1000;
/** The most steps of a solve that has no factor to fall back on. A judgement. */
const MOST_STEPS = 3000;
/** Beyond `MOST_TRACED`, this many probes estimate the trace, with a standard deviation under ½√trace. */
const PROBES = 8;
/** The residual of their solves. A judgement: its error is far below the probes' own. */
const PROBE_TOLERANCE = 1e-4;
/** The residual of a solve without a shift, which a proof rests on. A judgement: it keeps about five digits. */
const TRUSTED_RESIDUAL = 1e-10;
/** The range of those with one. Judgements: the first is about what factors would leave. */
const [CLOSEST, LOOSEST] = [1e-15, 1e-3];
/**
 * A proximal step multiplies a solve's residual by the curvature over the shift, which must leave it this
 * small. A judgement. At `LOOSEST` throughout, steps on word counts never came to an end.
 */
const STEP_RESIDUAL = 0.03;

export interface IteratedFace {
  columns: FaceColumns;
  shift: number;
  quadratic?: Quadratic;
  /** The residual at which a solve ends, as a share of its first. By default it follows the shift. */
  tolerance?: number;
  /** R, from the roots of the diagonal term. */
  precondition(roots: WasmFloat64): Triangle;
  /** The same system in factors, which are square with this side. */
  direct: { side: number; factor(): FaceSystem };
}

export class IteratedSystem implements FaceSystem {
  /** 0 once a solve has fallen short. */
  leastPivot?: number;
  private factored?: FaceSystem;
  private triangle?: Triangle;

  constructor(
    private readonly face: IteratedFace,
    private readonly workspace: Workspace,
  ) {}

  solve(values: WasmFloat64): void {
    if (this.factored) return this.factored.solve(values);
    const { columns, shift, direct } = this.face;
    const needed = (STEP_RESIDUAL * shift) / (largestMagnitude(columns.squares) || 1);
    const usual = shift > 0 ? Math.min(Math.max(needed, CLOSEST), LOOSEST) : TRUSTED_RESIDUAL;
    const { tolerance = usual } = this.face;
    if (direct.side > MOST_FACTORED) {
      if (!this.iterate(values, tolerance, MOST_STEPS)) this.leastPivot = 0;
      return;
    }
    // It gives up once it has cost as much as the factors would.
    const steps = direct.side + direct.side ** 3 / (6 * MATRIX_SPEED * columns.work);
    const given = values.slice();
    if (this.iterate(values, tolerance, steps)) return;
    this.factored = direct.factor();
    this.leastPivot = this.factored.leastPivot;
    values.set(given);
    this.factored.solve(values);
  }

  /** On a large face, Hutchinson's estimate: the mean of vᵀZᵀK⁻¹Zv over vectors v of random signs. */
  trace(): number {
    const { columns, direct } = this.face;
    if (direct.side <= MOST_TRACED) return direct.factor().trace();
    const [probe, solved] = [0, 1].map(() => this.workspace.float64(columns.squares.length));
    const random = seededRandom(0);
    let sum = 0;
    for (let count = 0; count < PROBES; count++) {
      const signs = new Float64Array(columns.rows).map(() => (random.uniform() < 0.5 ? -1 : 1));
      columns.correlate(signs, probe);
      solved.set(probe);
      this.iterate(solved, PROBE_TOLERANCE, MOST_STEPS);
      sum += dot(probe, solved);
    }
    return Math.min(sum / PROBES, probe.length);
  }

  private iterate(values: WasmFloat64, tolerance: number, maximumSteps: number): boolean {
    const { columns, shift, quadratic } = this.face;
    const triangle = (this.triangle ??= this.face.precondition(this.roots()));
    const multiply = (vector: WasmFloat64, product: WasmFloat64): void => {
      columns.multiply(vector, product);
      if (quadratic) addQuadraticProduct(quadratic, vector, product);
      addMultiple(product, shift, vector);
    };
    return solveIteratively(
      { method: 'residuals', triangle, multiply, tolerance, maximumSteps },
      values,
    );
  }

  /** An empty column takes the mean of the others' squares. */
  private roots(): WasmFloat64 {
    const { columns, shift, quadratic } = this.face;
    const { squares } = columns;
    const usual = squares.reduce((sum, own) => sum + own, 0) / squares.length || 1;
    const roots = this.workspace.uninitialised(Float64Array, squares.length);
    for (let at = 0; at < roots.length; at++)
      roots[at] = Math.sqrt((squares[at] || usual) + shift + (quadratic?.diagonal[at] ?? 0));
    return roots;
  }
}
