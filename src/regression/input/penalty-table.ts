// Every penalty of `fit`. The formulas stand in src/penalties.
import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import { chainEdges, chainFusion } from '../../penalties/chain-fusion.js';
import { graphFusion } from '../../penalties/graph-fusion.js';
import { coefficientFactors, lasso } from '../../penalties/lasso.js';
import { oscar } from '../../penalties/oscar.js';
import { pairsFusion } from '../../penalties/pairs-fusion.js';
import { smoothQuadratic, sparseQuadratic } from '../../penalties/quadratic.js';
import { sparseFusion } from '../../penalties/sparse-fusion.js';
import type { Fusion, PenaltySettings } from '../../penalties/types.js';
import { withAnnealing } from '../../solvers/regression/annealing/index.js';
import { anyMatrixEstimator } from '../../solvers/regression/any-matrix/estimator.js';
import { absoluteFusionEstimator } from '../../solvers/regression/absolute-fusion/estimator.js';
import { withBounds } from '../../solvers/regression/bounded-estimator.js';
import { brokenRidgeEstimator } from '../../solvers/regression/broken-ridge/estimator.js';
import { proximalEstimator } from '../../solvers/regression/proximal-estimator.js';
import type { Estimator } from '../../solvers/regression/types.js';
import { type CheckedStructure, isGraph, weightRows } from '../../structures/index.js';
import type { PenaltyDefinition } from './penalty-definition.js';
import type { PenaltyName } from '../types.js';

function fusionOf(settings: PenaltySettings, workspace: Workspace): Fusion {
  const { size, fusionWeights } = settings;
  const structure = settings.structure as CheckedStructure;
  return structure.kind === 'pairs' && !fusionWeights
    ? pairsFusion(size, workspace)
    : graphFusion(structure, fusionWeights, workspace);
}

/** Whether D is no graph, so that its term has no exact prox. */
function lacksProx({ structure, fusionWeights }: PenaltySettings): boolean {
  if (structure?.kind === 'chain') return structure.order !== 1;
  return structure?.kind === 'matrix' && !isGraph(weightRows(structure.matrix, fusionWeights));
}

/** λ₁‖β‖₁ + λ₂‖Dβ‖₁, by the quickest method that D allows. */
function generalizedLasso(settings: PenaltySettings, workspace: Workspace): Estimator {
  const { structure, fusionWeights } = settings;
  if (lacksProx(settings)) return anyMatrixEstimator(settings);
  if (structure?.kind === 'chain') {
    const edges = chainEdges(structure, fusionWeights);
    return proximalEstimator(sparseFusion(chainFusion(edges, workspace), settings, workspace));
  }
  return proximalEstimator(sparseFusion(fusionOf(settings, workspace), settings, workspace));
}

function bounded(
  build: PenaltyDefinition['build'],
  takesBounds: PenaltyDefinition['takesBounds'] = () => true,
): Pick<PenaltyDefinition, 'build' | 'takesBounds'> {
  return {
    takesBounds,
    build: (settings, workspace) => withBounds(build(settings, workspace), settings),
  };
}

const sparse: PenaltyDefinition = {
  lambda1: 'absolute',
  lambda2: 'squared',
  ...bounded((settings) => proximalEstimator(sparseQuadratic(settings))),
};
const smooth: PenaltyDefinition = {
  lambda1: 'squared',
  lambda2: 'squared',
  ...bounded((settings) => proximalEstimator(smoothQuadratic(settings))),
};
const fused: PenaltyDefinition = {
  lambda1: 'absolute',
  lambda2: 'absolute',
  needsDense: lacksProx,
  ...bounded(
    (settings, workspace) => withAnnealing(generalizedLasso(settings, workspace), settings),
    (settings) => !lacksProx(settings),
  ),
};
const clustered: PenaltyDefinition = {
  ...fused,
  structure: { kind: 'pairs' },
  keepsStructureKind: true,
};

export const PENALTIES: Record<PenaltyName, PenaltyDefinition> = {
  lasso: {
    lambda1: 'absolute',
    takesAdaptive: true,
    ...bounded((settings) => proximalEstimator(lasso(coefficientFactors(settings)))),
  },
  ridge: { ...smooth, lambda1: undefined },
  'elastic-net': { ...sparse, takesAlpha: 'optionally', takesAdaptive: true },
  'smooth-lasso': { ...sparse, structure: { kind: 'chain' } },
  'sparse-ridge-fusion': { ...sparse, structure: { kind: 'chain', order: 2 } },
  'local-constancy': { ...smooth, structure: { kind: 'chain' } },
  'local-linearity': { ...smooth, structure: { kind: 'chain', order: 2 } },
  'fused-lasso': { ...fused, structure: { kind: 'chain' }, takesAdaptive: true },
  'generalized-lasso': { ...fused, structure: 'required' },
  'clustered-lasso': clustered,
  horses: { ...clustered, takesAlpha: 'always' },
  oscar: {
    ...clustered,
    takesBounds: undefined,
    build: (settings, workspace) =>
      proximalEstimator(oscar(fusionOf(settings, workspace), settings, workspace)),
  },
  'absolute-fused-lasso': {
    ...fused,
    structure: { kind: 'chain' },
    keepsStructureKind: true,
    takesBounds: undefined,
    takesAdaptive: true,
    build: absoluteFusionEstimator,
  },
  bar: { lambda1: 'counted', needsDense: () => true, build: brokenRidgeEstimator },
  'fused-bar': {
    lambda1: 'counted',
    lambda2: 'counted',
    structure: { kind: 'chain' },
    needsDense: () => true,
    build: brokenRidgeEstimator,
  },
};

export const PENALTY_NAMES = Object.keys(PENALTIES) as PenaltyName[];

export const STRENGTH_NAMES = ['lambda1', 'lambda2', 'lambda', 'alpha'] as const;
export type StrengthName = (typeof STRENGTH_NAMES)[number];

/** The options that set a penalty's strength, given those that the user has set. In a grid the first varies fastest. */
export function lambdaNames(
  penalty: PenaltyName,
  { lambda, alpha }: { lambda?: unknown; alpha?: unknown } = {},
): StrengthName[] {
  const definition = PENALTIES[penalty];
  const isMixed = lambda !== undefined || alpha !== undefined;
  if (definition.takesAlpha === 'always' || (definition.takesAlpha && isMixed))
    return ['lambda', 'alpha'];
  return (['lambda1', 'lambda2'] as const).filter((name) => definition[name]);
}
