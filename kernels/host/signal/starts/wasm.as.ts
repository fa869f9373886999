// Optimal partitioning under any of three losses, summed over samples, by a list of the starts that the
// last segment may still have. Costs are −2 log likelihood, less what every partition pays alike.
//
// A start that costs more than a break would now is gone for good (Killick, Fearnhead and Eckley 2012).
// With one sample, so is one that at every level loses either to that break or to the start before it,
// which a Lagrange multiplier proves. That leaves some tens. With several samples no such test is known,
// so old starts are thinned. As in ../partition, the list is kept `minLength` points behind.
//
// The starts that a pruning keeps are "settled": their sums wait for the next one. Cutting a segment never
// raises its cost, which bounds them all at once, so at most points only the cheapest is evaluated.
import { at, get, set, setInt, sumLanes } from '../../linear-algebra/dense/vectors.as';

const SQUARED = 0;
const POISSON = 1;

/** A start's record. Σ w·y and Σ w since the start follow, each with a value for every lane. */
const START = 0;
const ENTRY = 1;
/** With one sample: a recent rate, what a unit of either sum costs at that rate, and 2/variance there. */
const RATE = 2;
const PER_SUM = 3;
const PER_WEIGHT = 4;
const CURVATURE = 5;
const HEADER = 6;

/** The state between calls. */
const NEXT = 0;
const COUNT = 1;
const THINNED = 2;

/** The points between prunings, which cost several times as much as adding a point. */
const SWEEP = 16;
/** Costs this close, relatively, are a tie. */
const ROUNDING: f64 = 4 * f64.EPSILON;

let loss = 0;
/** The samples, rounded up to an even number. */
let lanes = 0;
/** At the last pruning: the record of the cheapest start, and a lower bound on the cost of every other. */
let favourite: usize = 0;
let runnerUp: f64 = 0;

/** The least cost of a segment of one sample of counts. */
function countCost(sum: f64, weight: f64): f64 {
  if (sum <= 0 || weight <= 0) return 0;
  const rate = sum / weight;
  if (loss == POISSON) return 2 * sum * (1 - Math.log(rate));
  return rate >= 1 ? 0 : -2 * (sum * Math.log(rate) + (weight - sum) * Math.log(1 - rate));
}

/** The least cost of the points that two records hold. */
function jointCost(record: usize, other: usize): f64 {
  const weights = (<usize>lanes) << 3;
  record = at(record, HEADER);
  other = at(other, HEADER);
  if (loss != SQUARED) {
    let cost: f64 = 0;
    for (let lane = 0; lane < lanes; lane++) {
      const weight = get(record + weights, lane) + get(other + weights, lane);
      cost += countCost(get(record, lane) + get(other, lane), weight);
    }
    return cost;
  }
  let costs = f64x2.splat(0);
  for (let lane: usize = 0; lane < weights; lane += 16) {
    const sum = f64x2.add(v128.load(record + lane), v128.load(other + lane));
    const weight = f64x2.add(v128.load(record + weights + lane), v128.load(other + weights + lane));
    const mean = f64x2.div(sum, f64x2.pmax(weight, f64x2.splat(f64.MIN_NORMAL_VALUE)));
    costs = f64x2.sub(costs, f64x2.mul(sum, mean));
  }
  return sumLanes(costs);
}

/** As `countCost`, and notes the rate in `record`. */
function noteRate(record: usize, sum: f64, weight: f64): f64 {
  const rate = sum / weight;
  if (rate <= 0 || (loss != POISSON && rate >= 1)) return 0;
  const perWeight = loss == POISSON ? 2 * rate : -2 * Math.log(1 - rate);
  const perSum = -2 * Math.log(rate) - (loss == POISSON ? 0 : perWeight);
  set(record, RATE, rate);
  set(record, PER_SUM, perSum);
  set(record, PER_WEIGHT, perWeight);
  set(record, CURVATURE, 2 / (loss == POISSON ? rate : rate * (1 - rate)));
  return sum * perSum + weight * perWeight;
}

/**
 * As `recordBest`, for one sample of counts. The best rate costs less than the noted one by at most twice
 * Pearson's statistic, so most starts are ruled out with no logarithm.
 */
function recordBestOfOne(
  record: usize,
  count: i32,
  window: usize,
  cost: usize,
  start: usize,
): void {
  const addedSum = get(window, HEADER);
  const addedWeight = get(window, HEADER + 2);
  let least = get(cost, 0);
  let best = <f64>load<i32>(start);
  for (; count > 0; count--, record = at(record, HEADER + 4)) {
    const sum = get(record, HEADER) + addedSum;
    const weight = get(record, HEADER + 2) + addedWeight;
    const excess = sum - weight * get(record, RATE);
    const noted =
      get(record, ENTRY) + sum * get(record, PER_SUM) + weight * get(record, PER_WEIGHT);
    if ((noted - least) * weight >= excess * excess * get(record, CURVATURE)) continue;
    const own = get(record, ENTRY) + noteRate(record, sum, weight);
    if (own < least) {
      least = own;
      best = get(record, START);
    }
  }
  set(cost, 0, least);
  setInt(start, 0, <i32>best);
}

/** Overwrites `cost` and `start` if one of `count` records, extended by `window`, is cheaper. */
function recordBest(record: usize, count: i32, window: usize, cost: usize, start: usize): void {
  let least = get(cost, 0);
  let best = <f64>load<i32>(start);
  for (; count > 0; count--, record = at(record, HEADER + 2 * lanes)) {
    const own = get(record, ENTRY) + jointCost(record, window);
    if (own < least) {
      least = own;
      best = get(record, START);
    }
  }
  set(cost, 0, least);
  setInt(start, 0, <i32>best);
}

function addRecord(record: usize, other: usize): void {
  const end = (<usize>(HEADER + 2 * lanes)) << 3;
  for (let offset: usize = HEADER << 3; offset < end; offset += 16) {
    v128.store(record + offset, f64x2.add(v128.load(record + offset), v128.load(other + offset)));
  }
}

function addToEach(record: usize, count: i32, other: usize): void {
  for (; count > 0; count--, record = at(record, HEADER + 2 * lanes)) addRecord(record, other);
}

function clearSums(record: usize): void {
  for (let lane = 0; lane < 2 * lanes; lane += 2) {
    v128.store(at(record, HEADER + lane), f64x2.splat(0));
  }
}

/** Whether, at every level, a start of one sample of counts loses to the one before or to `entry`. */
function isSqueezed(record: usize, before: usize, entry: f64): bool {
  const own = get(record, ENTRY);
  const sum = get(record, HEADER);
  const weight = get(record, HEADER + lanes);
  const sumBetween = get(before, HEADER) - sum;
  const weightBetween = get(before, HEADER + lanes) - weight;
  const rise = own - get(before, ENTRY);
  // Any Lagrange multiplier gives a valid bound, as long as it leaves no count negative.
  let most = weight / weightBetween;
  if (sumBetween > 0) most = min(most, sum / sumBetween);
  if (loss != POISSON && weightBetween > sumBetween) {
    most = min(most, (weight - sum) / (weightBetween - sumBetween));
  }
  // The best multiplier puts the least cost at the natural parameter where all three costs could
  // meet.
  const meeting = weight * rise - weightBetween * (entry - own);
  const odds = Math.exp(meeting / (2 * (weightBetween * sum - weight * sumBetween)));
  const rate = loss == POISSON ? odds : odds / (1 + odds);
  const best = (sum - rate * weight) / (sumBetween - rate * weightBetween);
  const multiplier = best > 0 && best < most ? best : most;
  const restSum = sum - multiplier * sumBetween;
  const restWeight = weight - multiplier * weightBetween;
  // Events with no exposure have a likelihood without bound.
  if (restSum > ROUNDING * sum && restWeight <= ROUNDING * weight) return false;
  const rest = countCost(restSum, restWeight);
  return own + multiplier * rise + rest >= entry - ROUNDING * abs(entry);
}

/**
 * Drops the starts that can no longer win and, of two that are within 1/`density` of their age of each
 * other, the costlier. The start of the best segment takes no part in that. Returns how many are left.
 */
function prune(
  records: usize,
  count: i32,
  nothing: usize,
  entry: f64,
  now: f64,
  leader: f64,
  density: f64,
  state: usize,
): i32 {
  const bytes = (<usize>(HEADER + 2 * lanes)) << 3;
  let out = records;
  let lastCost: f64 = 0;
  let least = Infinity;
  runnerUp = Infinity;
  for (let record = records; count > 0; count--, record += bytes) {
    const cost = get(record, ENTRY) + jointCost(record, nothing);
    if (cost >= entry) continue;
    if (out > records) {
      const before = out - bytes;
      const start = get(record, START);
      if (density == Infinity) {
        if (entry < Infinity && isSqueezed(record, before, entry)) continue;
      } else if (
        (start - get(before, START)) * density < now - start &&
        start != leader &&
        get(before, START) != leader
      ) {
        set(state, THINNED, 1);
        if (cost >= lastCost) continue;
        out = before;
      }
    }
    if (out != record) memory.copy(out, record, bytes);
    runnerUp = min(runnerUp, max(least, cost));
    if (cost < least) {
      least = cost;
      favourite = out;
    }
    out += bytes;
    lastCost = cost;
  }
  return <i32>((out - records) / bytes);
}

function addPoint(
  record: usize,
  y: usize,
  weights: usize,
  samples: i32,
  stride: i32,
  sign: f64,
): void {
  for (let sample = 0; sample < samples; sample++) {
    const weight = sign * get(weights, sample * stride);
    const sum = HEADER + sample;
    set(record, sum, get(record, sum) + weight * get(y, sample * stride));
    set(record, sum + lanes, get(record, sum + lanes) + weight);
  }
}

/**
 * Goes on from `state` until it has handled `budget` sums, or the starts fill `capacity`, or the series
 * ends. `records` holds five more than `capacity`. `density` is infinite for one sample of counts.
 */
export function advanceStarts(
  y: usize,
  weights: usize,
  length: i32,
  minLength: i32,
  opening: f64,
  price: f64,
  entries: usize,
  costs: usize,
  starts: usize,
  state: usize,
  records: usize,
  capacity: i32,
  budget: i32,
  lossCode: i32,
  samples: i32,
  stride: i32,
  density: f64,
): void {
  loss = lossCode;
  lanes = (samples + 1) & ~1;
  const bytes = (<usize>(HEADER + 2 * lanes)) << 3;
  const nothing = records;
  const point = records + bytes;
  const window = records + 2 * bytes;
  // The points since the last pruning, and those with the window.
  const pending = records + 3 * bytes;
  const tail = records + 4 * bytes;
  const list = records + 5 * bytes;
  const recordBestOf = samples == 1 ? recordBestOfOne : recordBest;
  let settled = 0;
  let count = <i32>get(state, COUNT);
  let start = <i32>get(state, NEXT);
  for (; start + minLength <= length && budget > 0 && count < capacity; start++) {
    const end = start + minLength;
    let entry = opening;
    if (start > 0) {
      entry = start < minLength ? Infinity : get(entries, start) + price;
      clearSums(point);
      addPoint(point, at(y, start - 1), at(weights, start - 1), samples, stride, 1);
      addRecord(pending, point);
      addToEach(list + settled * bytes, count - settled, point);
      if (start % SWEEP == 0) {
        addToEach(list, settled, pending);
        clearSums(pending);
        const leader = <f64>load<i32>(starts + ((<usize>(end - 1)) << 2));
        count = prune(list, count, nothing, entry, start, leader, density, state);
        settled = count;
      }
    }
    if (entry < Infinity) {
      const record = list + count++ * bytes;
      set(record, START, start);
      set(record, ENTRY, entry);
      set(record, CURVATURE, NaN);
      clearSums(record);
    }
    // Taking points out leaves rounding behind, so a short window is always summed afresh.
    if (minLength <= SWEEP || start % minLength == 0) {
      clearSums(window);
      for (let one = start; one < end; one++) {
        addPoint(window, at(y, one), at(weights, one), samples, stride, 1);
      }
    } else {
      addPoint(window, at(y, end - 1), at(weights, end - 1), samples, stride, 1);
      addPoint(window, at(y, start - 1), at(weights, start - 1), samples, stride, -1);
    }
    const bestCost = at(costs, end);
    const bestStart = starts + ((<usize>end) << 2);
    set(bestCost, 0, Infinity);
    setInt(bestStart, 0, 0);
    if (settled > 0) {
      clearSums(tail);
      addRecord(tail, pending);
      addRecord(tail, window);
      const own = get(favourite, ENTRY) + jointCost(favourite, tail);
      if (own < runnerUp + jointCost(tail, nothing)) {
        set(bestCost, 0, own);
        setInt(bestStart, 0, <i32>get(favourite, START));
      } else recordBestOf(list, settled, tail, bestCost, bestStart);
    }
    recordBestOf(list + settled * bytes, count - settled, window, bestCost, bestStart);
    budget -= (count + 1) * lanes;
  }
  addToEach(list, settled, pending);
  set(state, NEXT, start);
  set(state, COUNT, count);
}
