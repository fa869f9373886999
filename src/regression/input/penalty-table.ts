// Every penalty of `fit`. The formulas are in src/penalties.
import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import { FusefitError } from '../../core/errors.js';
import { anchoredFusion } from '../../penalties/anchored-fusion.js';
import { chainEdges, chainFusion } from '../../penalties/chain-fusion.js';
import { groupLasso } from '../../penalties/curved.js';
import { graphFusion } from '../../penalties/graph-fusion.js';
import { coefficientFactors, lasso } from '../../penalties/lasso.js';
import { oscar } from '../../penalties/oscar.js';
import { pairsFusion } from '../../penalties/pairs-fusion.js';
import { smoothQuadratic, sparseQuadratic } from '../../penalties/quadratic.js';
import { sparseFusion } from '../../penalties/sparse-fusion.js';
import type { Fusion, PenaltySettings } from '../../penalties/types.js';
import type { CheckedStructure } from '../../structures/index.js';
import type { PenaltyName } from '../types.js';
import type { PenaltyDefinition } from './penalty-definition.js';

/** By the quickest prox that the structure allows. */
function fusionOf(settings: PenaltySettings, workspace: Workspace): Fusion {
  const { size, fusionWeights } = settings;
  const structure = settings.structure as CheckedStructure;
  if (structure.kind === 'chain')
    return chainFusion(chainEdges(structure, fusionWeights), workspace);
  if (structure.kind === 'matrix') return anchoredFusion(structure, fusionWeights, workspace);
  return structure.kind === 'pairs' && !fusionWeights
    ? pairsFusion(size, workspace)
    : graphFusion(structure, fusionWeights, workspace);
}

const sparse: PenaltyDefinition = {
  lambda1: 'absolute',
  lambda2: 'squared',
  proximal: sparseQuadratic,
};
const smooth: PenaltyDefinition = {
  lambda1: 'squared',
  lambda2: 'squared',
  proximal: smoothQuadratic,
};
const fused: PenaltyDefinition = {
  lambda1: 'absolute',
  lambda2: 'absolute',
  proximal: (settings, workspace) =>
    sparseFusion(fusionOf(settings, workspace), settings, workspace),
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
    proximal: (settings) => lasso(coefficientFactors(settings)),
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
    tiesMagnitudes: true,
    proximal: (settings, workspace) => oscar(fusionOf(settings, workspace), settings, workspace),
  },
  'group-lasso': {
    ...fused,
    takesGroups: true,
    takesAlpha: 'optionally',
    takesAdaptive: true,
    proximal: groupLasso,
  },
  'absolute-fused-lasso': {
    ...fused,
    structure: { kind: 'chain' },
    keepsStructureKind: true,
    tiesMagnitudes: true,
    takesAdaptive: true,
    proximal: undefined,
  },
  bar: { lambda1: 'counted' },
  'fused-bar': { lambda1: 'counted', lambda2: 'counted', structure: { kind: 'chain' } },
};

export const PENALTY_NAMES = Object.keys(PENALTIES) as PenaltyName[];

export function doesNotApply(option: string, penalty: PenaltyName, remedy: string): FusefitError {
  return new FusefitError(
    'INVALID_OPTION',
    `${option} does not apply to the ${penalty} penalty. ${remedy}`,
  );
}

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
