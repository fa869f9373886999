// The four patches of a cell go through the transform together, one in each lane.
import { Adjacent, cosineGain, EveryEighth, forward, transpose } from '../common/cosines.as';
import { at, sumLanes } from '../common/rows.as';

// Offsets in a thread's scratch: 64 vectors of pixels, 64 of cosine coefficients, and 64 factors
// that normalise their squares.
const COSINES: usize = 1024;
const GAINS: usize = 2048;

export function cellScratchBytes(): i32 {
  return <i32>GAINS + 256;
}

function transform(pixels: usize): void {
  const cosines = pixels + COSINES;
  for (let row = 0; row < 8; row++)
    forward<Adjacent, Adjacent>(pixels + 128 * row, cosines + 128 * row);
  for (let column = 0; column < 8; column++)
    forward<EveryEighth, EveryEighth>(cosines + 16 * column, cosines + 16 * column);
}

/** The sum over the lanes of a coefficient's square. */
function energyOf(scratch: usize, index: i32): f32 {
  const cosines = v128.load(scratch + 16 * index, COSINES);
  return (
    <f32>inline.always(sumLanes(f32x4.mul(cosines, cosines))) /
    load<f32>(scratch + 4 * index, GAINS)
  );
}

/** One row of cells. Each gets 64 `spectra`, and an entry in each row of `summaries`, as in `SUMMARY` of portable.ts. */
export function measureCells(
  task: i32,
  thread: i32,
  plane: usize,
  across: i32,
  count: i32,
  weights: usize,
  spectra: usize,
  summaries: usize,
  scratch: usize,
): void {
  scratch += thread * cellScratchBytes();
  for (let index = 0; index < 64; index++) {
    const gain = cosineGain(index >> 3) * cosineGain(index & 7);
    store<f32>(scratch + 4 * index, gain * gain, GAINS);
  }
  const width = 16 * across;
  for (let cell = task * across; cell < (task + 1) * across; cell++) {
    const corner = at(plane, 16 * task, width, 16 * (cell % across));
    const spectrum = at(spectra, cell, 64, 0);

    for (let part = 0; part < 16; part++) {
      const upper = at(corner, part >> 1, width, 4 * (part & 1));
      const lower = at(upper, 8, width, 0);
      const quarters = scratch + COSINES;
      v128.store(quarters, v128.load(upper));
      v128.store(quarters, v128.load(upper, 32), 16);
      v128.store(quarters, v128.load(lower), 32);
      v128.store(quarters, v128.load(lower, 32), 48);
      transpose(quarters, 16, scratch + 64 * part, 16);
    }
    transform(scratch);
    let even: f32 = 0;
    let odd: f32 = 0;
    let total: f32 = 0;
    for (let index = 1; index < 64; index++) {
      const energy = inline.always(energyOf(scratch, index)) / 4;
      store<f32>(spectrum + 4 * index, energy);
      total += energy;
      if ((index ^ (index >> 3)) & 1) odd += energy * load<f32>(weights + 4 * index);
      else even += energy * load<f32>(weights + 4 * index);
    }
    store<f32>(at(summaries, 0, count, cell), <f32>(sumLanes(v128.load(scratch, COSINES)) / 256));
    store<f32>(at(summaries, 1, count, cell), even);
    store<f32>(at(summaries, 2, count, cell), odd);
    store<f32>(at(summaries, 3, count, cell), total / 63);

    let constant = 0;
    for (let block = 0; block < 64; block++) {
      const upper = at(corner, 2 * (block >> 3), width, 2 * (block & 7));
      const pixels = v128.load64_lane(upper + 4 * width, v128.load64_zero(upper), 1);
      constant += <i32>i32x4.all_true(f32x4.eq(pixels, v128.load32_splat(upper)));
      const halved = <f32>inline.always(sumLanes(pixels)) / 2;
      v128.store(scratch + 16 * block, f32x4.replace_lane(f32x4.splat(0), 0, halved));
    }
    store<f32>(at(summaries, 4, count, cell), <f32>constant / 64);
    transform(scratch);
    const lowest = energyOf(scratch, 1) + energyOf(scratch, 8) + energyOf(scratch, 9);
    const coarse = (lowest + energyOf(scratch, 2) + energyOf(scratch, 16)) / 5;
    store<f32>(at(summaries, 5, count, cell), coarse);
    store<f32>(spectrum, 0);
  }
}
