// Solves a set of problems at every point of a grid, each point starting from its neighbour.
import { withScope } from '../core/run.js';
import type { Lambdas } from '../penalties/types.js';
import { fitsInTensor } from '../design/design-tensor.js';
import { linearPart } from '../solvers/regression/problem.js';
import type {
  Estimate,
  Estimator,
  Prediction,
  Problem,
  SearchName,
  Solution,
  SolverContext,
} from '../solvers/regression/types.js';

export interface Walk {
  estimator: Estimator;
  problems: Problem[];
  /** Where each problem starts, if the user has said. */
  starts: (Estimate | undefined)[];
  /** Left out, no search runs, and nothing is uploaded. */
  solver?: 'auto' | SearchName;
}

export interface Route {
  points: Lambdas[];
  /** Indices of points, in tracks of equal length. Lambdas fall along a track and from track to track. */
  tracks: number[][];
}

/** Takes a result, and makes a checkpoint. */
export type Visit<Result> = (problem: number, point: number, result: Result) => Promise<void>;

/** From about this many values of X, a GPU's products outrun the host's by more than they cost to start. */
const LARGE_PROBLEM = 1 << 22;

function searchName(
  { estimator, problems, solver }: Walk,
  { run }: SolverContext,
): SearchName | undefined {
  if (solver !== 'auto') return solver;
  const [{ design }] = problems;
  const isLarge = design.rows * design.columns >= LARGE_PROBLEM && fitsInTensor(design);
  return run.isGpu && isLarge && estimator.searches?.fista ? 'fista' : undefined;
}

/** All problems and all tracks advance together on tensors, and each point is then finished in float64. */
async function walkTogether(
  { estimator, problems, starts }: Walk,
  name: SearchName,
  { points, tracks }: Route,
  context: SolverContext,
  visit: Visit<Solution>,
): Promise<void> {
  const search = estimator.searches?.[name]?.(problems, context);
  if (!search) throw new Error(`No ${name} search`);
  const solvers = problems.map((problem) => estimator.createSolver(problem, context));
  const lanes = problems.flatMap((_, problem) =>
    tracks.map((track) => ({ problem, track, start: starts[problem] })),
  );
  for (let step = 0; step < tracks[0].length; step++) {
    const found = await search(
      lanes.map((lane) => ({ ...lane, lambdas: points[lane.track[step]] })),
    );
    for (const [index, lane] of lanes.entries()) {
      const point = lane.track[step];
      const solution = await solvers[lane.problem].solve(points[point], found[index]);
      if (!estimator.isNonConvex) lane.start = solution;
      await visit(lane.problem, point, {
        ...solution,
        iterations: solution.iterations + found[index].iterations,
      });
    }
  }
}

async function walkOne(
  { estimator, problems, starts }: Walk,
  problem: number,
  { points, tracks }: Route,
  context: SolverContext,
  visit: Visit<Solution>,
): Promise<void> {
  await withScope(async (scope) => {
    const solver = estimator.createSolver(problems[problem], { ...context, scope });
    let trackStart = starts[problem];
    for (const track of tracks) {
      let start = trackStart;
      for (const point of track) {
        const solution = await solver.solve(points[point], start);
        if (!estimator.isNonConvex) start = solution;
        if (point === track[0]) trackStart = start;
        await visit(problem, point, solution);
      }
    }
  });
}

export async function walkSolutions(
  walk: Walk,
  route: Route,
  context: SolverContext,
  visit: Visit<Solution>,
): Promise<void> {
  const name = searchName(walk, context);
  if (name)
    return withScope((scope) => walkTogether(walk, name, route, { ...context, scope }, visit));
  for (let problem = 0; problem < walk.problems.length; problem++) {
    await walkOne(walk, problem, route, context, visit);
  }
}

/** As `walkSolutions`, for when predictions are enough, which some estimators can batch. */
export async function walkPredictions(
  walk: Walk,
  route: Route,
  context: SolverContext,
  visit: Visit<Prediction>,
): Promise<void> {
  const { estimator, problems, solver } = walk;
  const predict: Visit<Solution> = (problem, point, solution) =>
    visit(problem, point, {
      ...solution,
      linear: linearPart(problems[problem].design, solution.coefficients),
    });
  const leftOver = await withScope(async (scope) => {
    const batch = solver === 'auto' && estimator.createBatch?.(problems, { ...context, scope });
    if (!batch) return undefined;
    const unsolved = problems.map((): number[] => []);
    for (const point of route.tracks.flat()) {
      for (const [problem, prediction] of (await batch(route.points[point])).entries()) {
        if (prediction) await visit(problem, point, prediction);
        else unsolved[problem].push(point);
      }
    }
    return unsolved;
  });
  if (!leftOver) return walkSolutions(walk, route, context, predict);
  for (const [problem, track] of leftOver.entries()) {
    if (track.length > 0)
      await walkOne(walk, problem, { ...route, tracks: [track] }, context, predict);
  }
}
