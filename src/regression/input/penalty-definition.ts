import type { Workspace } from '../../../kernels/runtime/wasm/workspace.js';
import type { PenaltySettings, ProximalPenalty } from '../../penalties/types.js';
import type { Structure } from '../../structures/index.js';

/** What a lambda multiplies, which decides how far its grid reaches. A group's 2-norm counts as absolute. */
export type TermKind = 'absolute' | 'squared' | 'counted';

/** A line of the penalty table. It says what the penalty is, and the plan chooses a solver from that. */
export interface PenaltyDefinition {
  /** Left out if the penalty has no such lambda. */
  lambda1?: TermKind;
  lambda2?: TermKind;
  /** Set if the user gives λ₁ and λ₂ as `lambda` and `alpha`. */
  takesAlpha?: 'always' | 'optionally';
  /** Set if a pilot fit can give its terms their weights. */
  takesAdaptive?: boolean;
  /** Set if its λ₂ terms are the user's `groups`. */
  takesGroups?: boolean;
  /** The default D, or `required`. Left out if the penalty has no D. */
  structure?: Structure | 'required';
  /** Set if the user may choose no other kind of structure than the default's. */
  keepsStructureKind?: boolean;
  /** Set if its λ₂ terms compare magnitudes, whatever the signs. */
  tiesMagnitudes?: boolean;
  /** A convex penalty by its prox. Absolute terms of D have one only if D is a graph. The workspace lives for the whole call. */
  proximal?(settings: PenaltySettings, workspace: Workspace): ProximalPenalty;
}
