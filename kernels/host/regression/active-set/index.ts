import type { WasmArray, WasmFloat64, WasmInt32 } from '../../../runtime/wasm/array.js';
import { call, parallel, threadCount } from '../../../runtime/wasm/runtime.js';
import { withWorkspace, type Workspace } from '../../../runtime/wasm/workspace.js';
import { cutIntoTasks, factorCholesky } from '../../linear-algebra/dense/index.js';

/** As `ActiveSet` in state.as.ts describes them. */
export interface ActiveSetProblem {
  description: WasmArray;
  weights: WasmFloat64;
  rootWeights: WasmFloat64;
  response: WasmFloat64;
  squaredNorms: WasmFloat64;
  factors: WasmFloat64;
  /** Compressed rows, each of which starts with its diagonal entry. */
  quadratic: { starts: WasmInt32; indices: WasmInt32; values: WasmFloat64 };
}

/**
 * The strong rule expects a correlation to move no faster than λ₁. Columns are candidates as if it
 * moved this many times as fast, since a missed column costs a product with all of X.
 */
const STRONG_RULE_MARGIN = 1.5;

const STATUSES = ['solved', 'unfinished', 'failed'] as const;

// Where the fields of `ActiveSet` lie, among its float64 values and then among its 32-bit words.
const [LAMBDA1, LAMBDA2, WATCHED_LAMBDA, TOLERANCE] = [0, 1, 2, 3];
const REAL_COUNT = 6;
const [STATUS, ROUNDS, IS_VIOLATED] = [0, 1, 2];

/** The state of the active-set method on one problem. */
export class ActiveSet {
  readonly coefficients: WasmFloat64;
  readonly correlations: WasmFloat64;
  readonly residual: WasmFloat64;
  private readonly factor: WasmFloat64;
  private readonly reals: Float64Array;
  private readonly words: Int32Array;

  /** `capacity` is the most columns that can be active. */
  constructor(
    problem: ActiveSetProblem,
    private readonly capacity: number,
    tolerance: number,
    workspace: Workspace,
  ) {
    const { description, weights, rootWeights, response, squaredNorms, factors, quadratic } =
      problem;
    const [rows, columns] = [weights.length, factors.length];
    const arrays = [
      ...[description, weights, rootWeights, response, squaredNorms, factors],
      ...[quadratic.starts, quadratic.indices, quadratic.values],
      (this.coefficients = workspace.float64(columns)),
      (this.correlations = workspace.float64(columns)),
      workspace.float64(rows),
      (this.residual = workspace.float64(rows)),
      workspace.int32(columns),
      workspace.int32(columns),
      workspace.uninitialised(Float64Array, columns),
      workspace.float64(4 * rows),
      workspace.int32(capacity),
      workspace.float64(capacity),
      workspace.float64(capacity),
      workspace.float64(capacity),
      // Columns enter four at a time, so up to three rows past the last are written.
      (this.factor = workspace.uninitialised(Float64Array, capacity * (capacity + 3))),
    ];
    const words = [0, 0, 0, 0, 0, 0, capacity, ...arrays.map((array) => array.byteOffset)];
    const header = workspace.int32([...new Array<number>(2 * REAL_COUNT).fill(0), ...words]);
    this.reals = new Float64Array(header.buffer, header.byteOffset, REAL_COUNT);
    this.words = header.subarray(2 * REAL_COUNT);
    this.reals[TOLERANCE] = tolerance;
  }

  private get address(): number {
    return this.reals.byteOffset;
  }

  /** `solved` means solved over the candidate columns only. */
  get status(): (typeof STATUSES)[number] {
    return STATUSES[this.words[STATUS]];
  }

  /** Since the lambdas were set. */
  get rounds(): number {
    return this.words[ROUNDS];
  }

  /** Whether the last review found a column that should enter. */
  get isViolated(): boolean {
    return this.words[IS_VIOLATED] === 1;
  }

  /** Returns whether λ₂ has changed, after which it must be restarted. */
  setLambdas(lambda1: number, lambda2: number): boolean {
    const { reals } = this;
    const isNew = reals[LAMBDA2] !== lambda2;
    const watched = lambda1 - STRONG_RULE_MARGIN * Math.abs(reals[LAMBDA1] - lambda1);
    reals[WATCHED_LAMBDA] = Math.max(watched, lambda1 / 2);
    reals[LAMBDA1] = lambda1;
    reals[LAMBDA2] = lambda2;
    this.words[ROUNDS] = 0;
    return isNew;
  }

  /** Call this after writing the products of `residual` with every column into `correlations`. */
  review(): void {
    call('activeSetReview', this.address);
  }

  /** Makes the coefficients that are not 0 the active ones. */
  restart(): void {
    const { address, factor, capacity, residual } = this;
    const count = call('activeSetList', address);
    if (count < 0) return;
    const [tasks, perTask] = cutIntoTasks(count, (count * residual.length) / 2, 4);
    withWorkspace((workspace) => {
      const length = Math.min(threadCount(), tasks) * 4 * residual.length;
      parallel(
        'activeSetWriteRows',
        tasks,
        perTask,
        address,
        count,
        workspace.uninitialised(Float64Array, length),
      );
    });
    factorCholesky(factor, count, capacity);
    call('activeSetResume', address, count);
  }

  /** Takes a few rounds. It fails once it has taken `maximumRounds` at its lambdas. */
  advance(maximumRounds: number): void {
    call('activeSetAdvance', this.address, Math.min(maximumRounds, 2 ** 30));
  }
}
