// K = ZZᵀ + Q + shift · I for a large Z that is known by its products, in memory linear in its rows.
//
// It is preconditioned by RᵀR, which is Q and the shift plus the diagonal of the rest.
import { addMultiple, dot, MATRIX_SPEED } from '../../kernels/host/linear-algebra/dense/index.js';
import type { WasmFloat64 } from '../../kernels/runtime/wasm/array.js';
import type { Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { seededRandom } from '../core/random.js';
import { largestMagnitude } from '../core/vector.js';
import type { System } from './dense-system.js';
import { solveIteratively } from './iterate.js';
import { addQuadraticProduct, type Quadratic } from './quadratic.js';
import type { Triangle } from './triangles.js';

/**
 * The largest system that is factored if the iteration fails. At this size that takes 72 MB, and
 * seconds.
 */
const MOST_FACTORED = 3000;
/**
 * The largest system whose degrees of freedom are computed exactly, which costs seven
 * factorisations.
 */
const MOST_TRACED = 1000;
/** A safety limit on the steps of a solve that has no factorisation to fall back on. */
const MOST_STEPS = 3000;
/** Beyond `MOST_TRACED`, this many probes estimate the trace, with a standard deviation under ½√trace. */
const PROBES = 8;
/**
 * The relative residual of the probes' solves. It can be loose, since their sampling error is far
 * larger.
 */
const PROBE_TOLERANCE = 1e-4;
/**
 * The relative residual of a solve with no shift, on which a certificate depends. It keeps about
 * five digits.
 */
const TRUSTED_RESIDUAL = 1e-10;
/**
 * The range of relative residuals for solves with a shift. The tightest is about what a
 * factorisation would leave.
 */
const [CLOSEST, LOOSEST] = [1e-15, 1e-3];
/**
 * A proximal step amplifies a solve's residual by the curvature over the shift. The product must be
 * this small, or the step may never converge.
 */
const STEP_RESIDUAL = 0.03;

/** Z */
export interface ImplicitColumns {
  /** About the diagonal of ZZᵀ. */
  squares: Float64Array;
  /** About what a product with ZZᵀ costs, in multiplications. */
  work: number;
  /** The number of rows of X, which are the columns of Z. */
  rows: number;
  /** product = Zv */
  correlate(vector: Float64Array, product: Float64Array): void;
  /** product = ZZᵀx */
  multiply(vector: Float64Array, product: Float64Array): void;
}

export interface IteratedTerms {
  columns: ImplicitColumns;
  shift: number;
  quadratic?: Quadratic;
  /** The residual at which a solve ends, as a share of its first. By default it follows the shift. */
  tolerance?: number;
  /** R, from the roots of the diagonal term. */
  precondition(roots: WasmFloat64): Triangle;
  /** The same system by direct factorisation, of a square matrix with this side. */
  direct: { side: number; factor(): System };
}

export class IteratedSystem implements System {
  /** 0 once a solve has missed its tolerance. */
  leastPivot?: number;
  private factored?: System;
  private triangle?: Triangle;

  constructor(
    private readonly terms: IteratedTerms,
    private readonly workspace: Workspace,
  ) {}

  solve(values: WasmFloat64): void {
    if (this.factored) return this.factored.solve(values);
    const { columns, shift, direct } = this.terms;
    const needed = (STEP_RESIDUAL * shift) / (largestMagnitude(columns.squares) || 1);
    const usual = shift > 0 ? Math.min(Math.max(needed, CLOSEST), LOOSEST) : TRUSTED_RESIDUAL;
    const { tolerance = usual } = this.terms;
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

  /** For a large Z, Hutchinson's estimate: the mean of vᵀZᵀK⁻¹Zv over vectors v of random signs. */
  trace(): number {
    const { columns, direct } = this.terms;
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
    const { columns, shift, quadratic } = this.terms;
    const triangle = (this.triangle ??= this.terms.precondition(this.roots()));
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
    const { columns, shift, quadratic } = this.terms;
    const { squares } = columns;
    const usual = squares.reduce((sum, own) => sum + own, 0) / squares.length || 1;
    const roots = this.workspace.uninitialised(Float64Array, squares.length);
    for (let at = 0; at < roots.length; at++)
      roots[at] = Math.sqrt((squares[at] || usual) + shift + (quadratic?.diagonal[at] ?? 0));
    return roots;
  }
}
