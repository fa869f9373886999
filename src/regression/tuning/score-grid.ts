// Scores a grid, in full or by a search, and then rescores the near-best points more accurately.
import { chooseScore } from './choose.js';
import { type Measure, MEASURES } from './measures.js';
import { SCORING_GAP } from '../../solvers/regression/first-order/types.js';
import type { Regression } from '../regression.js';
import type { ScoringJob } from './chunks/types.js';
import { edgeWarnings, type Grid } from './grid.js';
import type { Accuracy, Scored, Scorer } from './scorer.js';
import { searchGrid, type SearchResult } from './search-grid.js';

/**
 * A tighter duality gap, for contenders and for measures that are step functions of the
 * predictions.
 */
export const CLOSE_GAP = SCORING_GAP / 10;
/**
 * A point is a contender if its score is within this share of deciding a choice. The share exceeds
 * the error of a score at `SCORING_GAP` near the minimum.
 */
const CONTENTION = 3e-4;
/** The most contenders for each rule, the closest first. Each costs another fit in every fold. */
const MOST_CONTENDERS = 4;
/**
 * A given grid is scored exactly up to this many points × values of X, where exact fits cost
 * little.
 */
const SMALL_GRID = 1 << 17;
/**
 * Tracks are cut until there are enough chunks to keep threads busy, but not below a length at
 * which warm starts still pay.
 */
const [ENOUGH_CHUNKS, SHORTEST_TRACK] = [18, 10];

async function scoreAll(
  scorer: Scorer,
  grid: Grid,
  accuracy: Accuracy,
  isConvex: boolean,
): Promise<SearchResult> {
  const { points, tracks } = grid;
  const [{ length }] = tracks;
  // Non-convex fits take no warm start, so their tracks can be cut as short as we like.
  const cuts = Math.ceil(
    ((isConvex ? 1 : 10) * ENOUGH_CHUNKS) / (tracks.length * scorer.folds.length),
  );
  const size = Math.max(Math.ceil(length / cuts), isConvex ? SHORTEST_TRACK : 1);
  const pieces = Array.from({ length: Math.ceil(length / size) }, (_, piece) =>
    tracks.map((track) => track.slice(piece * size, (piece + 1) * size)),
  ).flat();
  scorer.expectedPoints = points.length;
  const results = await scorer.score(
    pieces.map((piece) => ({ points: piece.map((point) => points[point]) })),
    accuracy,
  );
  const scored = new Array<Scored>(points.length);
  pieces.forEach((piece, at) =>
    piece.forEach((point, step) => (scored[point] = results[at][step])),
  );
  return { scored, warningsAt: (point) => edgeWarnings(grid, point) };
}

/** The scores that could change either rule's choice, were they a little different. */
function contenders(scored: Scored[]): Scored[] {
  const best = scored[chooseScore(scored, 'min')];
  const nearTo = (error: number, among: Scored[]): Scored[] =>
    among
      .filter(({ mean }) => Math.abs(mean - error) <= CONTENTION * error)
      .sort((a, b) => Math.abs(a.mean - error) - Math.abs(b.mean - error))
      .slice(0, MOST_CONTENDERS);
  const simplest = scored[chooseScore(scored, '1se')];
  const simpler = scored.filter(
    ({ lambda1, lambda2 }) => lambda1 >= simplest.lambda1 && lambda2 >= best.lambda2,
  );
  const all = new Set([
    ...nearTo(best.mean, scored),
    ...nearTo(best.mean + best.standardError, simpler),
  ]);
  return [...all];
}

export async function scoreGrid(
  regression: Regression,
  { measure, tolerance, options }: ScoringJob,
  scorer: Scorer,
  grid: Grid,
): Promise<SearchResult> {
  const isConvex = !regression.estimator.isNonConvex;
  const { isJagged = false }: Measure = MEASURES[measure];
  const isSearched = grid.axes.some(({ isFree }) => isFree);
  const { rows, columns } = regression.matrix;
  const isSmall = !isSearched && rows * columns * grid.points.length <= SMALL_GRID;
  // A relaxed fit's score depends on which coefficients are zero or tied, and only an exact fit is
  // sure of those.
  const { relax = false } = options;
  const isExact = tolerance !== undefined || isSmall || relax;
  const gap = isExact ? undefined : isJagged ? CLOSE_GAP : SCORING_GAP;
  const result = isSearched
    ? await searchGrid(regression, scorer, grid, { gap }, !isConvex || isJagged || relax)
    : await scoreAll(scorer, grid, { gap }, isConvex);

  const close = gap === SCORING_GAP && isConvex ? contenders(result.scored) : [];
  if (close.length < 2) return result;
  const tracks = close.map((start) => ({ points: [start], start }));
  const closer = (await scorer.score(tracks, { gap: CLOSE_GAP, isRepeat: true })).flat();
  const scored = result.scored.map((point) => closer[close.indexOf(point)] ?? point);
  return { ...result, scored };
}
