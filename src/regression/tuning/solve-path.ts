// Solves a problem exactly at every point of a grid, each point starting from its neighbour.
import { withScope } from '../../core/run.js';
import type { Lambdas } from '../../penalties/types.js';
import type { FirstOrderName } from '../../solvers/regression/first-order/types.js';
import type {
  Estimate,
  Estimator,
  Problem,
  Solution,
  SolverContext,
} from '../../solvers/regression/types.js';

export interface PathProblem {
  estimator: Estimator;
  problem: Problem;
  start?: Estimate;
  /**
   * Under `auto` no GPU is used: every point must be finished on the host anyway, which is most of
   * the work.
   */
  solver: 'auto' | FirstOrderName;
}

export interface PathGrid {
  points: Lambdas[];
  /** Indices of points, in tracks of equal length. Lambdas fall along a track and from track to track. */
  tracks: number[][];
}

/** Receives each solution, and must call `run.checkpoint`. */
type Visit = (point: number, solution: Solution) => Promise<void>;

/** All tracks advance together on tensors, and each point is then finished in float64. */
async function solveBatched(
  { estimator, problem, start }: PathProblem,
  name: FirstOrderName,
  { points, tracks }: PathGrid,
  context: SolverContext,
  visit: Visit,
): Promise<void> {
  const iterate = estimator.firstOrder?.[name]?.([problem], context);
  if (!iterate) throw new Error(`No ${name} method`);
  const solver = estimator.createSolver(problem, context);
  const fits = tracks.map((track) => ({ problem: 0, track, warmStart: start }));
  for (let step = 0; step < tracks[0].length; step++) {
    const found = await iterate(fits.map((fit) => ({ ...fit, lambdas: points[fit.track[step]] })));
    for (const [index, fit] of fits.entries()) {
      const point = fit.track[step];
      const solution = await solver.solve(points[point], found[index]);
      if (!estimator.isNonConvex) fit.warmStart = solution;
      await visit(point, {
        ...solution,
        solver: name,
        iterations: solution.iterations + found[index].iterations,
      });
    }
  }
}

async function solveInTurn(
  { estimator, problem, start }: PathProblem,
  { points, tracks }: PathGrid,
  context: SolverContext,
  visit: Visit,
): Promise<void> {
  const solver = estimator.createSolver(problem, context);
  let trackStart = start;
  for (const track of tracks) {
    let warmStart = trackStart;
    for (const point of track) {
      const solution = await solver.solve(points[point], warmStart);
      if (!estimator.isNonConvex) warmStart = solution;
      if (point === track[0]) trackStart = warmStart;
      await visit(point, solution);
    }
  }
}

export function solvePath(
  path: PathProblem,
  grid: PathGrid,
  context: SolverContext,
  visit: Visit,
): Promise<void> {
  return withScope((scope) =>
    path.solver === 'auto'
      ? solveInTurn(path, grid, { ...context, scope }, visit)
      : solveBatched(path, path.solver, grid, { ...context, scope }, visit),
  );
}
