// Products and Newton systems with H = AᵀA + Q.
import {
  addMultiple,
  MATRIX_SPEED,
  multiplyDenseTransposed,
  restrictSymmetric,
  rowProducts,
  rowSquares,
} from '../../../../kernels/host/linear-algebra/dense/index.js';
import { SparseQr } from '../../../../kernels/host/linear-algebra/sparse-qr/index.js';
import type { WasmFloat64 } from '../../../../kernels/runtime/wasm/array.js';
import { withWorkspace, type Workspace } from '../../../../kernels/runtime/wasm/workspace.js';
import { denseSystem, type System, TRUSTED_PIVOT } from '../../../linear-algebra/dense-system.js';
import { IteratedSystem } from '../../../linear-algebra/iterated-system.js';
import {
  addQuadraticProduct,
  diagonalQuadratic,
  restrictQuadratic,
} from '../../../linear-algebra/quadratic.js';
import {
  diagonalTriangle,
  relievedTriangle,
  type Triangle,
} from '../../../linear-algebra/triangles.js';
import {
  denseWhitened,
  SMALLEST_SHIFT,
  type WideColumns,
  wideSystem,
  writeInnerProducts,
} from '../../../linear-algebra/wide-system.js';
import type { Quadratic } from '../../../penalties/types.js';
import type { Design } from '../../../design/design.js';
import { multiply, multiplyTransposed } from '../../../structures/index.js';
import { withBentRows, withReliefs } from './bends.js';
import type { Face } from './face.js';
import { FaceColumns } from './face-columns.js';

/** AᵀA is kept only up to this many columns (128 MB), and if it is no larger than twice A. */
const MAXIMUM_GRAM_COLUMNS = 4000;
/**
 * A face up to this size always gets a dense system, which is the more accurate kind, and cheap at
 * this size.
 */
const ALWAYS_NARROW = 128;
/**
 * With several outputs, a face is factored up to this size, where that costs as much as 100 steps
 * of an iterative solve.
 */
const MOST_BY_BLOCKS = 1200;

export type FaceSolve = (vector: Float64Array, result: Float64Array) => void;

/** The penalty's whole curvature on a face: Q and any group norms. */
function curvatureOn(face: Face, quadratic?: Quadratic): Quadratic | undefined {
  const { bends, penalty, labels, columns } = face;
  if (bends.length === 0) return quadratic && restrictQuadratic(quadratic, face);
  const whole = quadratic ?? diagonalQuadratic(new Float64Array(columns));
  return penalty.curved?.isComposed && !whole.differences
    ? withReliefs(restrictQuadratic(whole, face), bends, labels)
    : restrictQuadratic(withBentRows(whole, bends), face);
}

export class Curvature {
  quadratic?: Quadratic;
  private gram?: WasmFloat64;
  private kept?: { roots: Float64Array; products: WasmFloat64 };
  /** The sparse QR of Q's differences on all columns, whose pattern is the same at all lambdas. */
  private plan?: SparseQr;
  /**
   * The work so far that AᵀA would have saved, counted in multiplications at the speed of a matrix
   * product.
   */
  private avoidableWork = 0;
  private readonly fitted: WasmFloat64;

  constructor(
    private readonly design: Design,
    private readonly workspace: Workspace,
  ) {
    this.fitted = workspace.float64(design.rows);
  }

  /** product = Hx */
  multiply(vector: WasmFloat64, product: WasmFloat64): void {
    const { design, fitted, quadratic } = this;
    const { rows, columns } = design;
    const gram = this.gramIfWorthwhile(2 * MATRIX_SPEED * rows * columns);
    if (gram) multiplyDenseTransposed(gram, columns, columns, vector, product);
    else {
      design.multiply(vector, fitted);
      design.multiplyTransposed(fitted, product);
    }
    if (quadratic) addQuadraticProduct(quadratic, vector, product);
  }

  /**
   * Calls `use` with a solver on a face U, which writes Uᵀ(UHUᵀ + shift · I)⁻¹U times a vector.
   * Returns false if the system is too ill-conditioned to trust. `tolerance` is for an iterative
   * solve.
   */
  onFace(face: Face, shift: number, use: (solve: FaceSolve) => void, tolerance?: number): boolean {
    return withWorkspace((workspace) => {
      const system = this.factor(face, shift, workspace, tolerance);
      const onFace = workspace.uninitialised(Float64Array, face.rows);
      use((vector, result) => {
        system.solve(multiply(face, vector, onFace));
        multiplyTransposed(face, onFace, result);
      });
      return (system.leastPivot ?? 1) >= TRUSTED_PIVOT;
    });
  }

  /** The degrees of freedom of the fit on a face. */
  degreesOfFreedom(face: Face): number {
    return withWorkspace((workspace) => this.factor(face, 0, workspace).trace());
  }

  private factor(face: Face, shift: number, workspace: Workspace, tolerance?: number): System {
    const { design } = this;
    const { rows, pattern } = design;
    const size = face.rows;
    const quadratic = curvatureOn(face, this.quadratic);
    const isWide = size > Math.max(1.5 * rows, ALWAYS_NARROW);
    const triangleOf = (roots: WasmFloat64): Triangle =>
      this.factorSparsePart(face, roots, workspace, quadratic);
    if (design.centred.gram && !isWide && size <= MOST_BY_BLOCKS) {
      const matrix = workspace.uninitialised(Float64Array, size * size);
      if (size > 0) design.centred.gram(face, design.weights, matrix);
      return denseSystem(matrix, size, shift, quadratic);
    }
    if (pattern) {
      const columns = new FaceColumns(design, pattern, face, workspace);
      const side = isWide ? rows : size;
      const factor = (): System =>
        isWide
          ? wideSystem(columns, shift, triangleOf, workspace, quadratic)
          : denseSystem(columns.gram(), size, shift, quadratic);
      if (side <= ALWAYS_NARROW) return factor();
      const system = { columns, shift, quadratic, tolerance, precondition: triangleOf };
      return new IteratedSystem({ ...system, direct: { side, factor } }, workspace);
    }

    // Factoring AᵀA on a wide face would save nothing.
    const gram = this.gramIfWorthwhile(isWide ? 0 : (rows * size * Math.min(size, rows)) / 2);
    const gather = (): WasmFloat64 => {
      const gathered = workspace.uninitialised(Float64Array, size * rows);
      design.gather(face, gathered);
      return gathered;
    };
    if (isWide && (!gram || face.bends.length > 0))
      return wideSystem(
        this.wideColumns(face, gather(), workspace),
        shift,
        triangleOf,
        workspace,
        quadratic,
      );
    const matrix = workspace.uninitialised(Float64Array, size * size);
    if (gram) restrictSymmetric(gram, face, matrix);
    else rowProducts(gather(), size, rows, matrix);
    return denseSystem(matrix, size, shift, quadratic);
  }

  /** `restricted` is Q on the face. */
  private factorSparsePart(
    face: Face,
    roots: WasmFloat64,
    workspace: Workspace,
    restricted?: Quadratic,
  ): Triangle {
    const least = (row: number): number =>
      SMALLEST_SHIFT * this.design.squaredNorms[face.indices[row]];
    if (restricted?.reliefs) return relievedTriangle(roots, restricted.reliefs, least);
    if (!restricted?.differences) return diagonalTriangle(roots);
    const { differences, scale } = restricted;
    const isWhole = face.rows === face.columns && face.bends.length === 0;
    const triangle = isWhole
      ? (this.plan ??= new SparseQr(this.workspace, differences))
      : new SparseQr(workspace, differences);
    triangle.factor(workspace.float64(differences.rows).fill(Math.sqrt(scale)), roots);
    return triangle;
  }

  /** `gathered` is Z, and becomes W. Along a ridge path, only the scale of WᵀW changes. */
  private wideColumns(
    { rows: size, bends }: Face,
    gathered: WasmFloat64,
    workspace: Workspace,
  ): WideColumns {
    const { design, quadratic, kept } = this;
    const isRidge = quadratic && !quadratic.differences && size === design.columns && !bends.length;
    const squares = workspace.uninitialised(Float64Array, size);
    rowSquares(gathered, design.rows, squares);
    const whiten: WideColumns['whiten'] = (triangle, roots) => {
      triangle.solveTransposed(gathered, design.rows);
      const whitened = denseWhitened(gathered, size, workspace);
      const { products } = whitened;
      const ratio = kept ? kept.roots[0] / roots[0] : NaN;
      const isScaled = (root: number, at: number): boolean =>
        Math.abs(root - ratio * roots[at]) <= 4 * Number.EPSILON * root;
      if (isRidge && kept?.roots.every(isScaled)) {
        addMultiple(products.fill(0), ratio ** 2, kept.products);
        return whitened;
      }
      writeInnerProducts(gathered, size, products);
      if (!isRidge) return whitened;
      if (kept) this.workspace.release(kept.products);
      this.kept = { roots: roots.slice(), products: this.workspace.float64(products) };
      return whitened;
    };
    return { squares, whiten };
  }

  /**
   * Forms AᵀA once doing without it has cost as much as forming it. The total is then at most twice
   * that of the better choice.
   */
  private gramIfWorthwhile(work: number): WasmFloat64 | undefined {
    const { rows, columns, pattern } = this.design;
    if (this.gram || pattern || columns > Math.min(2 * rows, MAXIMUM_GRAM_COLUMNS))
      return this.gram;
    this.avoidableWork += work;
    if (this.avoidableWork < (rows * columns ** 2) / 2) return undefined;
    this.gram = this.workspace.uninitialised(Float64Array, columns ** 2);
    this.design.gram(this.gram);
    return this.gram;
  }
}
