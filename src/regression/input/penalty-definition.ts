import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import type { PenaltySettings } from '../../penalties/types.js';
import type { Estimator } from '../../solvers/regression/types.js';
import type { Structure } from '../../structures/index.js';

/** What a lambda multiplies, which decides how far its grid reaches. */
export type TermKind = 'absolute' | 'squared' | 'counted';

/** A line of the penalty table. */
export interface PenaltyDefinition {
  /** Left out if the penalty has no such lambda. */
  lambda1?: TermKind;
  lambda2?: TermKind;
  /** Set if the user gives λ₁ and λ₂ as `lambda` and `alpha`. */
  takesAlpha?: 'always' | 'optionally';
  /** Set if a pilot fit can give its terms their weights. */
  takesAdaptive?: boolean;
  /** The default D, or `required`. Left out if the penalty has no D. */
  structure?: Structure | 'required';
  /** Set if the user may choose no other kind of structure than the default's. */
  keepsStructureKind?: boolean;
  /** Whether its solver gathers all of X, so that a sparse one must be made dense. */
  needsDense?(settings: PenaltySettings): boolean;
  /** Whether it can hold its coefficients within bounds. */
  takesBounds?(settings: PenaltySettings): boolean;
  /** Throws a FusefitError for settings that it cannot serve. The workspace lives for the whole call. */
  build(settings: PenaltySettings, workspace: Workspace): Estimator;
}
