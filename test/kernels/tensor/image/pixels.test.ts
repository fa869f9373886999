import * as tf from '@tensorflow/tfjs';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import {
  downloadSamples,
  sampleTypeOf,
  uploadSamples,
} from '../../../../kernels/runtime/transfer.js';
import { decodePlanes } from '../../../../kernels/tensor/image/decode-planes/index.js';
import { encodePlanes } from '../../../../kernels/tensor/image/encode-planes/index.js';
import { gatherSamples } from '../../../../kernels/tensor/image/gather-samples/index.js';
import { pixelRanges } from '../../../../kernels/tensor/image/pixel-ranges/index.js';
import { seededRandom } from '../../../../src/core/random.js';
import { describeOnBackends } from '../../../support/backends.js';
import { largestDifference } from '../../../support/image-reference.js';

const [height, width] = [7, 601];
const count = height * width;
const BASIS = [
  [1, 1, 1],
  [1, 0, -1],
  [1, -2, 1],
].map((axis) => axis.map((entry) => entry / Math.hypot(...axis)));
const dot = (one, other) => one.reduce((sum, entry, at) => sum + entry * other[at], 0);

const CASES = [
  { Type: Uint8Array, channels: 3, least: 0, greatest: 255, opponent: true },
  { Type: Int8Array, channels: 1, least: -128, greatest: 127, opponent: true },
  { Type: Uint16Array, channels: 4, least: 0, greatest: 65_535, opponent: false },
  { Type: Int16Array, channels: 2, least: -32_768, greatest: 32_767, opponent: false },
  { Type: Float32Array, channels: 4, least: -100, greatest: 900, opponent: true },
];

describeOnBackends('the kernels on pixels', (backend) => {
  beforeEach(() => tf.engine().startScope());
  afterEach(() => tf.engine().endScope());

  describe.each(CASES)(
    'of $Type.name in $channels channels',
    ({ Type, channels, least, greatest, opponent }) => {
      const { uniform } = seededRandom(channels);
      // It starts inside its buffer, and no value is 0.
      const data = Type.from(
        { length: count * channels + 1 },
        () => least + uniform() * (greatest - least),
      )
        .map((value) => value || 1)
        .subarray(1);
      const colours = channels < 3 ? 1 : 3;
      const isTurned = opponent && colours === 3;
      const coloursAt = (pixel) => [...data.subarray(pixel * channels, pixel * channels + colours)];
      const encoding = { offset: least + 77, scale: 2 * (greatest - least), opponent };
      // The definitions read packed samples too, though the cpu backend is not sent any.
      const format = () => {
        const type = sampleTypeOf(data);
        return { channels, type: backend === 'cpu' ? { ...type, isPacked: type.bits < 32 } : type };
      };
      const send = (values = data) => uploadSamples(values, format().type);

      it('find the range of each group, and a pixel to leave out', async () => {
        const measure = (values, nodata) =>
          pixelRanges({ samples: send(values) }, { ...format(), count, nodata })[0].array();
        const [first, last] = [
          [0, 4096],
          [4096, count],
        ].map(([start, end]) => {
          const values = Array.from({ length: end - start }, (_, at) =>
            coloursAt(start + at),
          ).flat();
          return [Math.min(...values), Math.max(...values), 0];
        });
        expect(await measure(data)).toEqual([first, last]);
        const faults = [[channels, 0, 0]];
        if (channels > colours) faults.push([1, 0]);
        if (Type === Float32Array) faults.push([2, NaN], [3, -Infinity]);
        for (const [fromEnd, value, nodata] of faults)
          expect(await measure(data.with(-fromEnd, value), nodata)).toEqual([first, [0, 0, 1]]);
      });

      it('make the planes of the formula', async () => {
        const planes = encodePlanes(
          { samples: send() },
          { ...format(), ...encoding, shape: [height, width] },
        );
        expect(planes.length).toBe(colours);
        for (const [index, plane] of planes.entries()) {
          const expected = Array.from({ length: count }, (_, pixel) => {
            const values = coloursAt(pixel).map(
              (value) => (value - encoding.offset) / encoding.scale,
            );
            return isTurned ? dot(BASIS[index], values) : values[index];
          });
          expect(largestDifference(await plane.data(), expected)).toBeLessThan(2e-7);
        }
      });

      it('turn some rows of planes back, rounded and clamped, with their alpha', async () => {
        // A quarter of the values leave the type's range, and none is near half way between two whole numbers.
        const wanted = Array.from(data, (value, at) =>
          at % channels < colours
            ? value + Math.round((uniform() - 0.5) * (greatest - least)) + 0.3
            : value,
        );
        const [first, second, third] = BASIS.slice(0, colours).map((axis, index) => {
          const values = Array.from({ length: count }, (_, pixel) => {
            const own = wanted
              .slice(pixel * channels, pixel * channels + colours)
              .map((value) => (value - encoding.offset) / encoding.scale);
            return isTurned ? dot(axis, own) : own[index];
          });
          return tf.tensor2d(values, [height, width]);
        });
        const samples = channels > colours ? send() : undefined;
        const [pixels] = decodePlanes(
          { first, second, third, samples },
          { ...format(), ...encoding, span: [1, 6] },
        );
        const actual = new Type(5 * width * channels);
        await downloadSamples(pixels, actual);
        const expected = wanted.slice(width * channels, 6 * width * channels);
        if (Type === Float32Array) expect(largestDifference(actual, expected)).toBeLessThan(5e-4);
        else
          expect(actual).toEqual(
            Type.from(expected, (value) => Math.min(Math.max(Math.round(value), least), greatest)),
          );
      });

      it('gather rows and columns, over zeros or over an earlier result', async () => {
        const length = width * channels;
        const columns = Int32Array.of(-1, 0, 1, 2, 3, 4, 5, 6, 300, -1, 0, length - 2, length - 1);
        const gather = (rows, into) =>
          gatherSamples(
            { samples: send(), into },
            { ...format(), width: length, rows: Int32Array.from(rows), columns, layers: 2 },
          )[0];
        const rowOf = (row) =>
          Array.from(columns, (column) =>
            Math.min(row, column) < 0 ? 0 : data[row * length + column],
          );
        const gathered = gather([-1, 3, -1, 1], gather([6, 0, -1, -1]));
        expect(await gathered.array()).toEqual([[6, 3].map(rowOf), [-1, 1].map(rowOf)]);
      });
    },
  );
});
