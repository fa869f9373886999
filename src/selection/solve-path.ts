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
  FirstOrderName,
  Solution,
  SolverContext,
} from '../solvers/regression/types.js';

export interface PathProblems {
  estimator: Estimator;
  problems: Problem[];
  /** Where each problem starts, if the user has said. */
  starts: (Estimate | undefined)[];
  /** Left out, no first-order method runs, and nothing is uploaded. */
  solver?: 'auto' | FirstOrderName;
}

export interface PathGrid {
  points: Lambdas[];
  /** Indices of points, in tracks of equal length. Lambdas fall along a track and from track to track. */
  tracks: number[][];
}

/** Takes a result, and makes a checkpoint. */
export type Visit<Result> = (problem: number, point: number, result: Result) => Promise<void>;

/** From this many values of X, `auto` starts on a GPU. A judgement, not measured on any GPU. */
const LARGE_PROBLEM = 1 << 22;

function firstOrderName(
  { estimator, problems, solver }: PathProblems,
  { run }: SolverContext,
): FirstOrderName | undefined {
  if (solver !== 'auto') return solver;
  const [{ design }] = problems;
  const isLarge = design.rows * design.columns >= LARGE_PROBLEM && fitsInTensor(design);
  return run.isGpu && isLarge && estimator.firstOrder?.fista ? 'fista' : undefined;
}

/** All problems and all tracks advance together on tensors, and each point is then finished in float64. */
async function solveBatched(
  { estimator, problems, starts }: PathProblems,
  name: FirstOrderName,
  { points, tracks }: PathGrid,
  context: SolverContext,
  visit: Visit<Solution>,
): Promise<void> {
  const iterate = estimator.firstOrder?.[name]?.(problems, context);
  if (!iterate) throw new Error(`No ${name} method`);
  const solvers = problems.map((problem) => estimator.createSolver(problem, context));
  const fits = problems.flatMap((_, problem) =>
    tracks.map((track) => ({ problem, track, warmStart: starts[problem] })),
  );
  for (let step = 0; step < tracks[0].length; step++) {
    const found = await iterate(fits.map((fit) => ({ ...fit, lambdas: points[fit.track[step]] })));
    for (const [index, fit] of fits.entries()) {
      const point = fit.track[step];
      const solution = await solvers[fit.problem].solve(points[point], found[index]);
      if (!estimator.isNonConvex) fit.warmStart = solution;
      await visit(fit.problem, point, {
        ...solution,
        iterations: solution.iterations + found[index].iterations,
      });
    }
  }
}

async function solveInTurn(
  { estimator, problems, starts }: PathProblems,
  problem: number,
  { points, tracks }: PathGrid,
  context: SolverContext,
  visit: Visit<Solution>,
): Promise<void> {
  await withScope(async (scope) => {
    const solver = estimator.createSolver(problems[problem], { ...context, scope });
    let trackStart = starts[problem];
    for (const track of tracks) {
      let warmStart = trackStart;
      for (const point of track) {
        const solution = await solver.solve(points[point], warmStart);
        if (!estimator.isNonConvex) warmStart = solution;
        if (point === track[0]) trackStart = warmStart;
        await visit(problem, point, solution);
      }
    }
  });
}

export async function solvePath(
  path: PathProblems,
  grid: PathGrid,
  context: SolverContext,
  visit: Visit<Solution>,
): Promise<void> {
  const name = firstOrderName(path, context);
  if (name)
    return withScope((scope) => solveBatched(path, name, grid, { ...context, scope }, visit));
  for (let problem = 0; problem < path.problems.length; problem++) {
    await solveInTurn(path, problem, grid, context, visit);
  }
}

/** As `solvePath`, for when predictions are enough, which some estimators can batch. */
export async function predictPath(
  path: PathProblems,
  grid: PathGrid,
  context: SolverContext,
  visit: Visit<Prediction>,
): Promise<void> {
  const { estimator, problems, solver } = path;
  const predict: Visit<Solution> = (problem, point, solution) =>
    visit(problem, point, {
      ...solution,
      linear: linearPart(problems[problem].design, solution.coefficients),
    });
  const leftOver = await withScope(async (scope) => {
    const batch = solver === 'auto' && estimator.createBatch?.(problems, { ...context, scope });
    if (!batch) return undefined;
    const unsolved = problems.map((): number[] => []);
    for (const point of grid.tracks.flat()) {
      for (const [problem, prediction] of (await batch(grid.points[point])).entries()) {
        if (prediction) await visit(problem, point, prediction);
        else unsolved[problem].push(point);
      }
    }
    return unsolved;
  });
  if (!leftOver) return solvePath(path, grid, context, predict);
  for (const [problem, track] of leftOver.entries()) {
    if (track.length > 0)
      await solveInTurn(path, problem, { ...grid, tracks: [track] }, context, predict);
  }
}
