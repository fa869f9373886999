// A step is the three colours of one parity, which join the voxels of separate 2 × 2 × 2 cubes. An
// isotropic step is the two colours of one parity of rows and of planes. Several steps follow each
// other through the planes as a wavefront, in place, within a band of rows. Each step leaves out
// one more row beside the band's border, and a second job fills in those seams. So every cube sees
// what it would if the steps went over the whole volume in turn.
import { at, copyFloats } from '../../common/rows.as';
import { shiftOf } from '../../common/int16.as';
import { anyEdges, plainCubes, setProblem, setStep } from './edges.as';
import { fieldBytes, packRow, int16Cubes, unpackRow } from './int16.as';
import { stepVoxels } from './voxels.as';

/** The cubes on planes `z` and `z` + 1, and rows `y` and `y` + 1, of which some may be outside. */
function stepCubes(
  z: i32,
  y: i32,
  parity: i32,
  depth: i32,
  height: i32,
  width: i32,
  isPlain: bool,
): void {
  const rowBytes = at(0, 1, width, 0);
  const planeBytes = at(0, height, width, 0);
  const planes = z < 0 || z + 1 === depth ? 1 : 2;
  const rows = y < 0 || y + 1 === height ? 1 : 2;
  const start = at(0, max(z, 0) * height + max(y, 0), width, 0);
  const fast = isPlain && planes + rows === 4 ? (width - parity) & ~3 : 0;
  if (fast > 0) plainCubes(start + 4 * parity, fast, rowBytes, planeBytes);

  // What is left: the columns after those, and at an odd step the first, which has no partner.
  for (let piece = 0; piece <= parity; piece++) {
    const first = piece ? start : start + 4 * (parity + fast);
    const count = piece ? 1 : width - parity - fast;
    if (count === 0) continue;
    for (let plane = 0; plane < planes; plane++) {
      const corner = first + plane * planeBytes;
      for (let row = 0; row < rows; row++) anyEdges(0, corner + row * rowBytes, 4, count & ~1);
      if (rows === 2) anyEdges(1, corner, rowBytes, count);
    }
    if (planes === 1) continue;
    for (let row = 0; row < rows; row++) anyEdges(2, first + row * rowBytes, planeBytes, count);
  }
}

function cutAt(band: i32, bands: i32, height: i32): i32 {
  return (<i32>((<i64>band * height) / bands)) & ~1;
}

/**
 * Given `edges`, it sweeps in int16: `unshrunk` is then the packed state, and `lambdas` are in its units.
 * Given `weights`, the penalty is isotropic, and `relaxations` are the steps' lengths.
 */
export function sweepVolumeBand(
  task: i32,
  _thread: i32,
  isSeam: bool,
  unshrunk: usize,
  dual: usize,
  anchor: usize,
  mask: usize,
  edges: usize,
  depth: i32,
  height: i32,
  width: i32,
  bands: i32,
  lambdas: usize,
  weights: usize,
  isotropicLambda: f32,
  sparsity: f32,
  relaxations: usize,
  firstSweep: i32,
  sweeps: i32,
): void {
  setProblem(unshrunk, dual, at(0, depth * height, width, 0), anchor, mask, lambdas, sparsity);
  const isPlain = !anchor && !mask && sparsity === 0;
  const top = cutAt(task, bands, height);
  const cut = cutAt(task + 1, bands, height);
  const stepsPerSweep = weights ? 4 : 2;
  const layerBytes = at(0, depth * height, width, 0);
  for (let front = 0; front < depth + 2 * sweeps; front += 2) {
    for (let step = 0; step < stepsPerSweep * sweeps; step++) {
      const z = front - (weights ? step >> 1 : step);
      if (z < -1 || z >= depth) continue;
      const lost = weights ? (step + 1) >> 1 : step;
      const parity = lost & 1;
      const first = isSeam ? cut - lost : task > 0 ? top + lost : -parity;
      const end = isSeam ? cut + lost : task < bands - 1 ? cut - lost : height;
      const relaxation = load<f32>(relaxations + 4 * (firstSweep + step / stepsPerSweep));
      const shift = shiftOf(relaxation);
      const pass = 2 * firstSweep + step;
      setStep(relaxation);
      for (let y = first; y < end; y += 2) {
        if (edges) int16Cubes(unshrunk, edges, z, y, pass, shift, depth, height, width, lambdas);
        else if (!weights) stepCubes(z, y, parity, depth, height, width, isPlain);
        else if (y >= 0 && z >= 0) {
          const down = y + 1 < height ? at(0, 1, width, 0) : 0;
          const back = z + 1 < depth ? at(0, height, width, 0) : 0;
          for (let colour = step; colour < step + 2; colour++) {
            const column = colour & 1;
            const voxel = at(0, z * height + y, width, column);
            if (column < width)
              stepVoxels(
                unshrunk + voxel,
                dual + voxel,
                layerBytes,
                mask ? mask + voxel : 0,
                width - column,
                down,
                back,
                weights,
                isotropicLambda,
                sparsity,
                relaxation,
              );
          }
        }
      }
    }
  }
}

export function int16FieldBytes(width: i32): i32 {
  return <i32>fieldBytes(width);
}

export function packVolumeRows(
  task: i32,
  _thread: i32,
  plane: usize,
  dual: usize,
  state: usize,
  rows: i32,
  height: i32,
  width: i32,
  rowsPerTask: i32,
  factors: usize,
): void {
  for (let row = task * rowsPerTask; row < min((task + 1) * rowsPerTask, rows); row++)
    packRow(plane, dual, state, row, rows, height, width, factors);
}

export function unpackVolumeRows(
  task: i32,
  thread: i32,
  state: usize,
  dual: usize,
  rows: i32,
  width: i32,
  rowsPerTask: i32,
  lambdas: usize,
  bounds: usize,
  scratch: usize,
  paddedWidth: i32,
): void {
  const flows = at(scratch, thread, paddedWidth, 0);
  for (let row = task * rowsPerTask; row < min((task + 1) * rowsPerTask, rows); row++) {
    for (let layer = 0; layer < 3; layer++) {
      const lambda = load<f32>(lambdas + 4 * layer);
      unpackRow(state, row, width, layer, lambda, load<f32>(bounds + 4 * layer), flows);
      copyFloats(flows, width, at(dual, layer * rows + row, width, 0));
    }
  }
}
