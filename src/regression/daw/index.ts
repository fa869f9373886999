// She's DAW procedure ("Sparse regression with exact clustering", section 3.3). After a clustered
// lasso, each round fits a fused lasso to the columns in the order of the last estimate, and then the
// penalty of src/penalties/daw.ts, which takes its direction from the one and its weights from the other.
import { printable } from '../../core/display.js';
import { invalidInput } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import {
  checkNumber,
  checkSolverOptions,
  type CommonOptions,
  type Progress,
} from '../../core/options.js';
import { withScope } from '../../core/run.js';
import { dawPenalty } from '../../penalties/daw.js';
import type { Lambdas, Penalty } from '../../penalties/types.js';
import { proximalEstimator } from '../../solvers/regression/proximal-estimator.js';
import { type Regroup, regroupedEstimator } from '../../solvers/regression/regrouped.js';
import type { Estimator, Problem, SolverContext } from '../../solvers/regression/types.js';
import { groupRows, readChain } from '../../structures/index.js';
import { tune } from '../tuning/cross-validate.js';
import { describeCrossValidation } from '../tuning/describe.js';
import { readTuning, type Tuning } from '../tuning/options.js';
import { readJob } from '../input/job.js';
import { Model } from '../model/model.js';
import { buildEstimator } from '../plan.js';
import { solveRegression, type Regression } from '../regression.js';
import { readGridPlan } from '../input/strengths.js';
import type { CrossValidation } from '../results.js';
import type { CrossValidationOptions, ResponseInput, ResponseVector } from '../types.js';

const OWN_OPTIONS = [
  'lambda1',
  'lambda2',
  'gridSize',
  'gridRatio',
  'folds',
  'validation',
  'rule',
  'measure',
  'predictions',
  'queue',
] as const;
const ROW_OPTIONS = [
  'loss',
  'power',
  'threshold',
  'ties',
  'weights',
  'offset',
  'intercept',
  'standardize',
  'relax',
  'featureNames',
] as const;
type Shared = (typeof OWN_OPTIONS | typeof ROW_OPTIONS)[number] | keyof CommonOptions;

/**
 * `lambda1` weighs the absolute terms and `lambda2` the augmentation. They and `rule` apply to each
 * round's last fit, and the other fits choose their own lambdas.
 */
export interface DawOptions<Y extends ResponseInput = ResponseVector> extends Pick<
  CrossValidationOptions<Y>,
  Shared
> {
  /** How many times to reorder, reweight and refit. The default is 2. */
  rounds?: number;
}

/**
 * The scores and lambdas are those of the last round. `converged` is true only if every fit of
 * every stage converged. The model's `df` counts its distinct non-zero values.
 */
export interface DawResult extends CrossValidation {
  /** The tuned clustered lasso, and then the model of each round. */
  stages: Model[];
}

/** A tuned stage: its coefficients on any weighting of the rows. */
type Pilot = (problem: Problem, context: SolverContext) => Promise<Float64Array>;

function pilotAt(estimator: Estimator, lambdas: Lambdas): Pilot {
  const known = new Map<Problem, Float64Array>();
  // A pilot is solved exactly even for a score, since its ties and its order define the next stage.
  return async (problem, context) => {
    const coefficients =
      known.get(problem) ??
      (
        await withScope((scope) =>
          estimator.createSolver(problem, { ...context, scope, gap: undefined }).solve(lambdas),
        )
      ).coefficients;
    known.set(problem, coefficients);
    return coefficients;
  };
}

function fusedInOrderOf(last: Pilot): Regroup {
  return async (problem, context) => {
    const estimate = await last(problem, context);
    const size = estimate.length;
    const order = [...estimate.keys()].sort((a, b) => estimate[a] - estimate[b]);
    const structure = await readChain({}, { count: size, of: 'the columns of X' });
    return {
      groups: groupRows(
        order.map((column) => [column]),
        size,
      ),
      estimator: buildEstimator('fused-lasso', { size, structure }, context.scope.workspace),
    };
  };
}

function weightedBy(last: Pilot, fused: Pilot): Regroup {
  return async (problem, context) => {
    const [direction, weighting] = [await last(problem, context), await fused(problem, context)];
    const { groups, penalty } = dawPenalty(direction, weighting, context.scope.workspace);
    return { groups, estimator: proximalEstimator(penalty) };
  };
}

async function runRounds(
  clustered: Regression,
  tuning: Tuning,
  pilotTuning: Tuning,
  rounds: number,
  onTuned: () => void,
): Promise<DawResult> {
  const { job, problem, context } = clustered;
  const label: Penalty['label'] = (coefficients, _, labels) =>
    clustered.estimator.penalty.label(coefficients, { lambda1: 1, lambda2: 1 }, labels);
  // The grid of a round is like the elastic net's: an absolute term, and a squared one.
  const roundJob = { ...job, options: { ...job.options, penalty: 'elastic-net' as const } };
  const tuned: CrossValidation[] = [];
  const tuneStage = async (regression: Regression, how: Tuning, isLast = false): Promise<Pilot> => {
    // The user cannot act on a pilot at the edge of its grid, so do not warn. Only the last stage
    // is relaxed.
    const { relax, ...penalised } = regression.job.options;
    const own =
      relax && !isLast
        ? { ...regression, job: { ...regression.job, options: penalised } }
        : regression;
    tuned.push(await tune(own, { ...how, ignoresEdges: !isLast }));
    onTuned();
    return pilotAt(regression.estimator, tuned[tuned.length - 1]);
  };
  const regrouped = async (regroup: Regroup): Promise<Regression> => ({
    ...clustered,
    estimator: await regroupedEstimator(regroup, label, problem, context),
    isDerived: true,
    factors: [],
  });

  const asDaw = (model: Model): Model => {
    const options = { ...model.options, penalty: job.options.penalty, procedure: 'daw' as const };
    return new Model({ ...model, options });
  };

  let last = await tuneStage(clustered, pilotTuning);
  const stages = [tuned[0].model];
  for (let round = 1; round <= rounds; round++) {
    const fused = await tuneStage(await regrouped(fusedInOrderOf(last)), pilotTuning);
    const weighted = { ...(await regrouped(weightedBy(last, fused))), job: roundJob };
    last = await tuneStage(weighted, tuning, round === rounds);
    stages.push(asDaw(tuned[tuned.length - 1].model));
  }
  const final = tuned[tuned.length - 1];
  const models = { min: asDaw(final.models.min), '1se': asDaw(final.models['1se']) };
  const result = {
    ...final,
    model: stages[rounds],
    models: { ...models, [final.rule]: stages[rounds] },
    stages,
    converged: tuned.every(({ converged }) => converged),
    iterations: tuned.reduce((sum, { iterations }) => sum + iterations, 0),
    warnings: [...new Set(tuned.flatMap(({ warnings }) => warnings))],
  };
  return printable(result, describeCrossValidation);
}

export async function dawClusteredLasso(
  X: Matrix,
  y: ResponseInput,
  options: DawOptions<ResponseInput> = {},
): Promise<DawResult> {
  const owner = 'dawClusteredLasso';
  checkSolverOptions(owner, options, [...OWN_OPTIONS, ...ROW_OPTIONS, 'rounds']);
  const { rounds = 2, ...shared } = options;
  checkNumber('rounds', rounds, { min: 1, whole: true });
  const job = await readJob(owner, X, y, { ...shared, penalty: 'clustered-lasso' }, OWN_OPTIONS);
  if (job.outputs > 1) {
    throw invalidInput(
      `${owner} orders one coefficient for each column, so it takes no classes or responses beyond one. Use crossValidate with the clustered-lasso penalty.`,
    );
  }
  const tuning = await readTuning(job, shared);
  const plan = await readGridPlan(job, { gridSize: shared.gridSize, gridRatio: shared.gridRatio });
  const pilotTuning: Tuning = { ...tuning, plan, rule: 'min', wantsPredictions: false };

  let finished = 0;
  const onProgress = ({ stage, fraction }: Progress): void =>
    options.onProgress?.({
      stage: `${stage}, stage ${finished + 1} of ${2 * rounds + 1}`,
      fraction,
    });
  const work = (regression: Regression): Promise<DawResult> =>
    runRounds(regression, tuning, pilotTuning, rounds, () => finished++);
  return solveRegression(job, { ...options, onProgress }, work, 'The DAW procedure');
}
