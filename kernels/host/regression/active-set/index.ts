import type {
  WasmArray,
  WasmFloat32,
  WasmFloat64,
  WasmInt32,
} from '../../../runtime/wasm/array.js';
import { call, parallel } from '../../../runtime/wasm/runtime.js';
import { withWorkspace, type Workspace } from '../../../runtime/wasm/workspace.js';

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
 * The strong rule expects a correlation to move no faster than λ₁. Columns are watched as if it moved
 * this many times as fast. A judgement: a miss costs a product with all of X.
 */
const STRONG_RULE_MARGIN = 1.5;

const STATUSES = ['solved', 'unfinished', 'failed'] as const;

// Where the fields of `ActiveSet` lie, among its float64 values and then among its 32-bit words.
const [LAMBDA1, LAMBDA2, WATCHED_LAMBDA, TOLERANCE, LARGEST_ROOT_WEIGHT] = [0, 1, 2, 3, 4];
const REAL_COUNT = 7;
const [STATUS, ROUNDS, IS_VIOLATED] = [0, 1, 2];

/** The state of the active-set method on one problem. */
export class ActiveSet {
  readonly coefficients: WasmFloat64;
  readonly correlations: WasmFloat64;
  readonly linear: WasmFloat64;
  readonly residual: WasmFloat64;
  readonly screenUnits: WasmFloat64;
  readonly screenNorms: WasmFloat64;
  private readonly reals: Float64Array;
  private readonly words: Int32Array;

  /** `capacity` is the most columns that can be active. */
  constructor(
    problem: ActiveSetProblem,
    capacity: number,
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
      (this.linear = workspace.float64(rows + 1).subarray(0, rows)),
      (this.residual = workspace.float64(rows)),
      workspace.int32(columns),
      workspace.int32(columns),
      (this.screenUnits = workspace.uninitialised(Float64Array, columns)),
      (this.screenNorms = workspace.uninitialised(Float64Array, columns)),
      workspace.float64(4 * rows),
      workspace.int32(capacity),
      workspace.float64(capacity),
      workspace.float64(capacity),
      workspace.float64(capacity),
      // Columns enter four at a time, so up to three rows past the last are written.
      workspace.uninitialised(Float64Array, capacity * (capacity + 3)),
    ];
    const words = [0, 0, 0, 0, 0, 0, capacity, ...arrays.map((array) => array.byteOffset)];
    const header = workspace.int32([...new Array<number>(2 * REAL_COUNT).fill(0), ...words]);
    this.reals = new Float64Array(header.buffer, header.byteOffset, REAL_COUNT);
    this.words = header.subarray(2 * REAL_COUNT);
    this.reals[TOLERANCE] = tolerance;
    this.reals[LARGEST_ROOT_WEIGHT] = rootWeights.reduce((largest, root) =>
      Math.max(largest, root),
    );
  }

  get address(): number {
    return this.reals.byteOffset;
  }

  /** `solved` speaks of the candidates only. */
  get status(): (typeof STATUSES)[number] {
    return STATUSES[this.words[STATUS]];
  }

  /** Since the lambdas were set. */
  get rounds(): number {
    return this.words[ROUNDS];
  }

  /** Whether the last screening or review found a column that should enter. */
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

  writeResidual(target: WasmFloat32): void {
    call('activeSetResidual', this.address, target);
  }
}

function withAddresses(states: ActiveSet[], use: (addresses: WasmInt32) => void): void {
  withWorkspace((workspace) => use(workspace.int32(states.map((state) => state.address))));
}

export function restartActiveSets(states: ActiveSet[]): void {
  withAddresses(states, (addresses) => parallel('activeSetRestart', states.length, addresses));
}

/** Takes a few rounds in each active set. One fails once it has taken `maximumRounds` at its lambdas. */
export function advanceActiveSets(states: ActiveSet[], maximumRounds: number): void {
  withAddresses(states, (addresses) =>
    parallel('activeSetAdvance', states.length, addresses, Math.min(maximumRounds, 2 ** 30)),
  );
}

/** `products` has a row for each active set: its written residual times every column. */
export function screenActiveSets(states: ActiveSet[], products: WasmFloat32): void {
  withAddresses(states, (addresses) =>
    parallel('activeSetScreen', states.length, addresses, products),
  );
}
