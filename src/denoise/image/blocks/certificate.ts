// The duality gap of a whole plane whose blocks were solved separately. Each pixel, and the dual on
// its two edges, is taken from the block that owns it. That dual is feasible, so the usual gap
// holds, across the seams too.
//
// A pixel's terms depend on its neighbours. So a block is measured together with strips of the last
// two rows and columns before it, and the strips' own terms are then subtracted.
import type * as tf from '@tensorflow/tfjs-core';
import { upload } from '../../../../kernels/runtime/transfer.js';
import { imageGap } from '../../../../kernels/tensor/image/gap/index.js';
import { FusefitError } from '../../../core/errors.js';
import { type KernelJob, runKernel } from '../../../solvers/image/checkpoints.js';
import type { Tile } from '../../../solvers/image/tiling.js';
import type { SolvedPlane } from '../methods/method.js';
import { type Cutting, paste, type PlacedCutting, readCutting } from './collage.js';
import { copyWindow, type Window } from './plan.js';

const STRIP = 2;
/** A block has these fields: y, x, the dual's two layers, and perhaps a mask. */
const [RIGHT, BELOW, MASK] = [2, 3, 4];

/** The pixels that a block owns. */
interface Place {
  top: number;
  left: number;
  rows: number;
  columns: number;
}

/** One field of a block, and of the strips above it and to its left. */
type Field = Record<'own' | 'above' | 'before', Cutting>;

/** Each field of a strip, in the units of the pixels. Zeros stand for pixels that are left out. */
const emptyStrips = (length: number): Float64Array[] =>
  Array.from({ length: MASK + 1 }, () => new Float64Array(length));

/**
 * The first rows and columns of a block with its strips: y, x, the dual and any mask.
 * A block with no mask has no pixel left out in its margins, so its strips need none either.
 */
async function stitch(
  fields: Field[],
  rows: number,
  columns: number,
  job: KernelJob,
): Promise<tf.Tensor[]> {
  const [up, back] = [fields[0].above.rows, fields[0].before.columns];
  const [height, width] = [up + rows, back + columns];
  const pasted = (field: number, top = 0): PlacedCutting[] => {
    // No edge leaves the window.
    const [bottom, right] = [height - Number(field === BELOW), width - Number(field === RIGHT)];
    const { above, before, own } = fields[field];
    return (
      [
        [above, 0, 0],
        [before, up, 0],
        [own, up, back],
      ] as const
    ).map(([cutting, row, column]) => ({
      ...cutting,
      rows: Math.min(cutting.rows, bottom - row),
      columns: Math.min(cutting.columns, right - column),
      to: [top + row, column],
    }));
  };
  return [
    await paste(pasted(0), [height, width], job),
    await paste(pasted(1), [height, width], job),
    await paste([...pasted(RIGHT), ...pasted(BELOW, height)], [2 * height, width, 2], job),
    ...(fields[MASK] ? [await paste(pasted(MASK), [height, width], job)] : []),
  ];
}

/**
 * Takes the blocks in reading order, and may skip those that are wholly masked. Only strips leave
 * the device.
 */
export class PlaneCertificate {
  excess = 0;
  objective = 0;
  /** The rows just above a band, by its top. */
  private readonly above = new Map<number, Float64Array[]>();
  /** The last columns of the last block. */
  private before?: { place: Place; strips: Float64Array[] };

  constructor(private readonly width: number) {}

  /** The block's values times `scale` are in the units of the pixels. */
  async add(
    { plane, values, penalty }: SolvedPlane,
    scale: number,
    band: Tile,
    column: Tile,
  ): Promise<void> {
    if (values.length > 1)
      throw new FusefitError('TOO_LARGE', 'This device cannot hold a block. Lower blockSize.');
    const [top, left] = [band, column].map(({ firstRow, ownStart }) => firstRow + ownStart);
    const [rows, columns] = [band, column].map(({ ownStart, ownEnd }) => ownEnd - ownStart);
    const place = { top, left, rows, columns };
    const { scope } = plane;
    const solved = [plane.planes[0], values[0], plane.duals[0], plane.duals[0], ...plane.masks];
    const fields = solved.map((samples, field): Field => {
      const row = band.ownStart + (field === BELOW ? band.rows : 0);
      const own = { samples, width: column.rows, row, column: column.ownStart, rows, columns };
      return { own, ...this.uploadStrips(field, place, field === MASK ? 1 : 1 / scale, plane) };
    });

    // With the block, then the strip above, the strip to the left, and their corner.
    for (const [down, across, sign] of [
      [rows, columns, 1],
      [0, columns, -1],
      [rows, 0, -1],
      [0, 0, 1],
    ]) {
      if (top + down === 0 || left + across === 0) continue;
      const tensors = await stitch(fields, down, across, plane);
      const [y, candidate, dual, mask] = tensors as [
        tf.Tensor2D,
        tf.Tensor2D,
        tf.Tensor3D,
        tf.Tensor2D?,
      ];
      const [sums] = await runKernel(plane, () =>
        imageGap({ plane: y, candidate, dual, mask }, penalty),
      );
      const terms = await sums.data();
      scope.release(sums, ...tensors);
      for (let row = 0; row < terms.length; row += 2) {
        this.excess += sign * scale ** 2 * terms[row];
        this.objective += sign * scale ** 2 * terms[row + 1];
      }
    }
    for (const { above, before } of fields) scope.release(above.samples, before.samples);
    await this.keepStrips(fields, place, scale, plane);
  }

  private stripsAbove(top: number): Float64Array[] {
    if (!this.above.has(top)) this.above.set(top, emptyStrips(STRIP * this.width));
    return this.above.get(top) as Float64Array[];
  }

  private uploadStrips(
    field: number,
    { top, left, rows, columns }: Place,
    factor: number,
    { scope }: KernelJob,
  ): Omit<Field, 'own'> {
    const send = (
      values: Float64Array,
      width: number,
      column: number,
      rows: number,
      columns: number,
    ): Cutting => {
      const strip = new Float64Array(rows * columns);
      copyWindow({ values, width, column }, { values: strip, width: columns }, rows, columns);
      const samples = scope.own(
        upload([strip.length], (held) => held.set(strip.map((value) => factor * value))),
      );
      return { samples, width: columns, row: 0, column: 0, rows, columns };
    };
    const [up, back] = [Math.min(top, STRIP), Math.min(left, STRIP)];
    const last = this.before?.place;
    const adjoins = last?.top === top && last.left + last.columns === left;
    const before = (adjoins && this.before?.strips[field]) || new Float64Array(rows * STRIP);
    return {
      above: send(this.stripsAbove(top)[field], this.width, left - back, up, back + columns),
      before: send(before, STRIP, 0, rows, back),
    };
  }

  private async keepStrips(
    fields: Field[],
    place: Place,
    scale: number,
    job: KernelJob,
  ): Promise<void> {
    const { top, left, rows, columns } = place;
    for (const row of this.above.keys()) if (row < top) this.above.delete(row);
    const [below, after] = [this.stripsAbove(top + rows), emptyStrips(rows * STRIP)];
    this.before = { place, strips: after };
    // Only a last block is thinner than a strip.
    const [down, across] = [Math.min(rows, STRIP), Math.min(columns, STRIP)];
    const keep = async (cutting: Cutting, factor: number, to: Window): Promise<void> => {
      const values = Float64Array.from(await readCutting(cutting, job), (value) => factor * value);
      copyWindow({ values, width: cutting.columns }, to, cutting.rows, cutting.columns);
    };
    for (const [field, { own }] of fields.entries()) {
      const factor = field === MASK ? 1 : scale;
      const lastRows = { ...own, row: own.row + rows - down, rows: down };
      const lastColumns = { ...own, column: own.column + columns - across, columns: across };
      await keep(lastRows, factor, { values: below[field], width: this.width, column: left });
      await keep(lastColumns, factor, { values: after[field], width: STRIP });
    }
    if (fields[MASK]) return;
    after[MASK].fill(1);
    for (const start of [left, this.width + left]) below[MASK].fill(1, start, start + columns);
  }
}
