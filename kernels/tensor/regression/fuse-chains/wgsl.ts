// All the steps of portable.ts in one dispatch, with a workgroup for each fit. A lane takes a run of
// neighbouring values. A segment is cut into a piece for each run that it meets, and the lanes tell each
// other of their first and last pieces.
import type * as tf from '@tensorflow/tfjs-core';
import { dispatch } from '../../../runtime/wgsl/dispatch.js';
import { draw } from '../../../runtime/wgsl/draw.js';
import { lanesToSum } from '../../../runtime/wgsl/reduce.js';
import { CAPPED_PRODUCT } from '../common/shaders.js';
import { type ChainAttributes, type ChainInputs, REVERSAL } from './portable.js';
import { shaders } from './shaders.js';

/**
 * One workgroup takes a row up to this length, which is 256 values a lane. A longer row is spread
 * over the whole device, in many dispatches.
 */
const LONGEST_ROW = 2 ** 16;

const PIECES = `
// A span of values: its first, their count, and the sum of their differences from the first. That keeps
// the digits that a plain sum of many near values would lose.
alias Span = vec3f;

var<private> row: i32;
var<private> strength: f32;
var<workgroup> heads: array<Span, LANES>;
var<workgroup> tails: array<Span, LANES>;
// Whether a segment ends in the run. Its tail is what follows the last such end, and may be empty.
var<workgroup> hasEnd: array<i32, LANES>;

fn joined(left: Span, right: Span) -> Span {
  if (left.y == 0) { return right; }
  return Span(left.x, left.y + right.y, left.z + right.z + right.y * (right.x - left.x));
}

fn endsAt(column: i32) -> bool { return column == given.width - 1 || next[row + column] != 0; }

fn pieceFrom(start: i32, stop: i32) -> Span {
  var piece = Span(values[row + start], 1, 0);
  for (var column = start + 1; column < stop && !endsAt(column - 1); column++) {
    piece += Span(0, 1, values[row + column] - piece.x);
  }
  return piece;
}

fn shareEnds(lane: i32, start: i32, stop: i32) {
  var tail = Span();
  var isCut = 0;
  for (var column = start; column < stop;) {
    tail = pieceFrom(column, stop);
    if (column == start) { heads[lane] = tail; }
    column += i32(tail.y);
    if (endsAt(column - 1)) { tail = Span(); isCut = 1; }
  }
  tails[lane] = tail;
  hasEnd[lane] = isCut;
}

// Every lane joins a segment's pieces in the same order, so that its members tie exactly.
fn spanBefore(lane: i32) -> Span {
  var first = max(lane - 1, 0);
  while (first > 0 && hasEnd[first] == 0) { first--; }
  var span = Span();
  for (var other = first; other < lane; other++) { span = joined(span, tails[other]); }
  return span;
}

fn completed(part: Span, lane: i32) -> Span {
  var span = part;
  for (var other = lane + 1; other < LANES; other++) {
    span = joined(span, heads[other]);
    if (hasEnd[other] == 1) { break; }
  }
  return span;
}`;

const LEVELS = `
// The largest excess in each run's head and tail.
var<workgroup> worstOfHeads: array<f32, LANES>;
var<workgroup> worstOfTails: array<f32, LANES>;

fn scaled(pull: f32) -> f32 { return sign(pull) * capped(strength, abs(pull)); }

fn pullAt(column: i32) -> f32 {
  if (column < 0) { return 0; }
  return next[row + column] * edges[column];
}

fn findLevels(lane: i32, start: i32, stop: i32) {
  var tail = 0.0;
  for (var column = start; column < stop;) {
    var before = Span();
    if (column == start) { before = spanBefore(lane); }
    let piece = pieceFrom(column, stop);
    let end = column + i32(piece.y);
    var whole = joined(before, piece);
    if (!endsAt(end - 1)) { whole = completed(whole, lane); }

    let first = column - i32(before.y);
    let firstPull = pullAt(first - 1);
    let lift = (whole.z + scaled(pullAt(first + i32(whole.y) - 1) - firstPull)) / whole.y;
    var rise = before.y * lift - before.z;
    var worst = 0.0;
    for (var at = column; at < end; at++) {
      rise += lift - (values[row + at] - whole.x);
      let count = f32(at - first + 1);
      var excess = 0.0;
      var shift = 0.0;
      if (count < whole.y) {
        let side = sign(scaled(firstPull) + rise);
        excess = side * max(side * rise - scaled(edges[at] - side * firstPull), 0);
        shift = abs(excess) * (1 / count + 1 / (whole.y - count));
      }
      levels[row + at] = whole.x + lift;
      excesses[row + at] = excess;
      errors[row + at] = shift;
      worst = max(worst, abs(excess));
    }
    if (column == start) { worstOfHeads[lane] = worst; }
    tail = select(worst, 0.0, endsAt(end - 1));
    column = end;
  }
  worstOfTails[lane] = tail;
}`;

const CUTS = `
fn worstBefore(lane: i32) -> f32 {
  var worst = 0.0;
  for (var other = lane - 1; other >= 0; other--) {
    worst = max(worst, worstOfTails[other]);
    if (hasEnd[other] == 1) { break; }
  }
  return worst;
}

fn worstAfter(lane: i32) -> f32 {
  var worst = 0.0;
  for (var other = lane + 1; other < LANES; other++) {
    worst = max(worst, worstOfHeads[other]);
    if (hasEnd[other] == 1) { break; }
  }
  return worst;
}

// Returns whether any sign has changed.
fn cutAndJoin(lane: i32, start: i32, stop: i32) -> bool {
  var hasChanged = false;
  for (var column = start; column < stop;) {
    var last = column;
    var worst = abs(excesses[row + column]);
    while (last + 1 < stop && !endsAt(last)) {
      last++;
      worst = max(worst, abs(excesses[row + last]));
    }
    let jump = next[row + last];
    if (worst > 0) {
      if (column == start) { worst = max(worst, worstBefore(lane)); }
      if (!endsAt(last)) { worst = max(worst, worstAfter(lane)); }
      for (var at = column; at <= last; at++) {
        let excess = excesses[row + at];
        if (excess != 0 && abs(excess) >= min(worst, capped(strength, edges[at]))) {
          next[row + at] = sign(excess);
          hasChanged = true;
        }
      }
    }
    if (jump != 0) {
      let against = jump * (levels[row + last] - levels[row + last + 1]);
      let reversal = ${REVERSAL} * capped(strength, edges[last]);
      errors[row + last] = clamp(against, 0.0, reversal);
      if (against > 0) {
        next[row + last] = select(0.0, -jump, against > reversal);
        hasChanged = true;
      }
    }
    column = last + 1;
  }
  return hasChanged;
}`;

const sourceFor = (firstSign: string): string => `${CAPPED_PRODUCT.wgsl}${PIECES}${LEVELS}${CUTS}
var<workgroup> lastChange: atomic<i32>;
var<workgroup> stepsDue: i32;

fn run(fit: i32, lane: i32) {
  row = fit * given.width;
  strength = strengths[fit];
  let share = (given.width + LANES - 1) / LANES;
  let start = min(lane * share, given.width);
  let stop = min(start + share, given.width);
  for (var column = start; column < stop; column++) { next[row + column] = ${firstSign}; }
  for (var taken = 1; taken <= given.steps; taken++) {
    shareEnds(lane, start, stop);
    storageBarrier();
    workgroupBarrier();
    findLevels(lane, start, stop);
    storageBarrier();
    workgroupBarrier();
    if (cutAndJoin(lane, start, stop)) { atomicMax(&lastChange, taken); }
    workgroupBarrier();
    if (lane == 0) { stepsDue = atomicLoad(&lastChange) + 1; }
    if (workgroupUniformLoad(&stepsDue) <= taken) { break; }
  }
}`;

const [FROM_SIGNS, FROM_NONE] = ['signs[row + column]', '0.0'].map(sourceFor);

export function wgsl(inputs: ChainInputs, attributes: ChainAttributes): tf.Tensor2D[] {
  const { values, strengths, edges, signs } = inputs;
  const { shape } = values;
  const [fits, width] = shape;
  if (width > LONGEST_ROW) return shaders(draw)(inputs, attributes);
  return dispatch<tf.Tensor2D[]>({
    source: signs ? FROM_SIGNS : FROM_NONE,
    inputs: { values, strengths, edges, signs },
    integers: { width, steps: attributes.steps },
    outputs: { levels: shape, next: shape, errors: shape, excesses: shape },
    groups: fits,
    lanes: lanesToSum(width),
  }).slice(0, 3);
}
