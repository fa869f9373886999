// Chooses the method that solves a regression, from what each says that it needs, and refuses what none can do.
import type { Workspace } from '../../kernels/runtime/wasm/workspace.js';
import { invalidOption } from '../core/options.js';
import { groupedAcrossOutputs } from '../penalties/curved.js';
import type { PenaltySettings } from '../penalties/types.js';
import { absoluteFusionEstimator } from '../solvers/regression/absolute-fusion/estimator.js';
import { withAnnealing } from '../solvers/regression/annealing/index.js';
import { anyMatrixEstimator } from '../solvers/regression/any-matrix/estimator.js';
import { brokenRidgeEstimator } from '../solvers/regression/broken-ridge/estimator.js';
import { proximalEstimator, withBounds } from '../solvers/regression/proximal-estimator.js';
import type { Estimator } from '../solvers/regression/types.js';
import { isGraph, weightRows } from '../structures/index.js';
import { BOUND_NAMES } from './input/bounds.js';
import type { PenaltyDefinition } from './input/penalty-definition.js';
import { doesNotApply, PENALTIES } from './input/penalty-table.js';
import type { PenaltyName, SolverName } from './types.js';

interface Method {
  /** For messages, if the penalty has another method for other structures. */
  limit?: { cause: string; remedy: string };
  /** Whether the method solves this penalty. The first that does is chosen. */
  solves(penalty: PenaltyDefinition, settings: PenaltySettings): boolean;
  /** Set if it gathers all of X, so that a sparse one must be made dense. */
  needsDense?: boolean;
  takesBounds?: boolean;
  takesGrouped?: boolean;
  build(settings: PenaltySettings, workspace: Workspace, penalty: PenaltyDefinition): Estimator;
}

/** Whether λ₂ multiplies ‖Dβ‖₁, and λ₁ the lasso. */
const isGeneralizedLasso = ({ lambda2, structure, tiesMagnitudes }: PenaltyDefinition): boolean =>
  lambda2 === 'absolute' && Boolean(structure) && !tiesMagnitudes;

function isGraphOfDifferences({ structure, fusionWeights }: PenaltySettings): boolean {
  if (structure?.kind === 'chain') return structure.order === 1;
  return structure?.kind !== 'matrix' || isGraph(weightRows(structure.matrix, fusionWeights));
}

const METHODS: Method[] = [
  {
    solves: ({ lambda1 }) => lambda1 === 'counted',
    needsDense: true,
    takesGrouped: true,
    build: brokenRidgeEstimator,
  },
  {
    solves: ({ proximal }) => !proximal,
    takesGrouped: true,
    build: absoluteFusionEstimator,
  },
  {
    limit: {
      cause: ' with a structure that is not a graph',
      remedy: 'Its structure must be a chain of order 1, a grid or a graph.',
    },
    solves: (penalty, settings) => isGeneralizedLasso(penalty) && !isGraphOfDifferences(settings),
    needsDense: true,
    build: anyMatrixEstimator,
  },
  {
    solves: () => true,
    takesBounds: true,
    takesGrouped: true,
    build(settings, workspace, penalty) {
      const { proximal, lambda1 } = penalty as Required<PenaltyDefinition>;
      // The square of a column's 2-norm is the sum of its squares, so grouping changes only absolute terms.
      const whole =
        settings.grouped && lambda1 === 'absolute'
          ? groupedAcrossOutputs((own) => proximal(own, workspace), settings)
          : proximal(settings, workspace);
      return proximalEstimator(whole);
    },
  },
];

/** Throws a FusefitError for settings that the method cannot serve. */
export function chooseMethod(name: PenaltyName, settings: PenaltySettings): Method {
  const penalty = PENALTIES[name];
  const method = METHODS.find(({ solves }) => solves(penalty, settings)) as Method;
  const { bounds, grouped, structure } = settings;
  const remedy = (takers: string): string =>
    method.limit?.remedy ?? `It is for ${takers}, such as lasso and fused-lasso.`;
  // Bounds would break the ties between magnitudes.
  if (bounds && (!method.takesBounds || penalty.tiesMagnitudes)) {
    const given = BOUND_NAMES.find((side) => bounds[side].some(Number.isFinite)) ?? 'lower';
    throw doesNotApply(given, name, remedy('the convex penalties other than oscar'));
  }
  if (grouped && !method.takesGrouped)
    throw doesNotApply('grouped', name, remedy('all other penalties'));
  if (penalty.tiesMagnitudes && structure?.kind === 'chain' && structure.order > 1)
    throw invalidOption('structure.order', '1 for the absolute fused lasso', structure.order);
  return method;
}

/** The workspace must live as long as the estimator. */
export function buildEstimator(
  name: PenaltyName,
  settings: PenaltySettings,
  workspace: Workspace,
): Estimator {
  const penalty = PENALTIES[name];
  const estimator = chooseMethod(name, settings).build(settings, workspace, penalty);
  const anneals = isGeneralizedLasso(penalty) && !settings.grouped;
  return withBounds(anneals ? withAnnealing(estimator, settings) : estimator, settings);
}

/** What a message calls the part of a job that cannot work on a sparse X, if there is one. */
export function denseMethod(
  { penalty, solver }: { penalty: PenaltyName; solver: SolverName },
  settings: PenaltySettings,
): string | undefined {
  const { limit, needsDense } = chooseMethod(penalty, settings);
  if (!needsDense) return solver === 'auto' ? undefined : `Solver "${solver}"`;
  return `The ${penalty} penalty${limit?.cause ?? ''}`;
}

/** Refuses a `solver` that the estimator does not offer. */
export function checkSolver(
  { penalty, solver }: { penalty: PenaltyName; solver: SolverName },
  { firstOrder = {} }: Estimator,
): void {
  if (solver === 'auto' || firstOrder[solver]) return;
  const offered = ['auto', ...Object.keys(firstOrder)].join(', ');
  throw doesNotApply(`solver "${solver}"`, penalty, `Choose from: ${offered}.`);
}
