import { mkdirSync, realpathSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { crossValidate } from '../../src/index.js';
import { readAddress } from '../../src/queue/address.js';
import { decode, encode } from '../../src/queue/codec.js';
import { checkChunk, checkFits, checkJob, checkPattern } from '../../src/queue/grid/check.js';
import { confine } from '../../src/queue/images/root.js';
import { cut, PIECE_BYTES, PieceCache } from '../../src/queue/pieces.js';
import { temporaryFolder } from '../support/folder.js';
import { problem } from './problems.js';

test('the codec keeps every bit, and refuses a wrong length', () => {
  const value = {
    numbers: [NaN, -Infinity, -0, 0.1 + 0.2, 5e-324],
    arrays: [Int8Array.of(1, -2, 3), Float64Array.of(9, Math.PI).subarray(1), new Int32Array(0)],
  };
  const bytes = encode(value);
  expect(decode(bytes)).toEqual(value);
  expect(() => decode(Buffer.concat([bytes, Buffer.of(0)]))).toThrow('length');
});

test('a URL gives its parts, and neither it nor its error shows the password', async () => {
  expect(readAddress('rediss://me:a%2Fb@[::1]/2')).toMatchObject({
    shown: 'rediss://[::1]:6379/2',
    options: { host: '::1', port: 6379, db: 2, username: 'me', password: 'a/b', tls: {} },
  });
  for (const url of ['http://:secret@host', 'redis://me:1/secret@host', 'redis://:secret%@host'])
    expect(() => readAddress(url)).toThrow(/^The queue must be a URL(?!.*secret)/);
  await expect(crossValidate(...problem(9, 3), { queue: 'redis://:secret@h' })).rejects.toThrow(
    /^queue must be what `await connect(?!.*secret)/,
  );
});

test('the cache fetches a piece once, and drops the stalest past its bound', async () => {
  const pieces = new Map();
  const bytes = Buffer.concat([1, 2, 3].map((value) => Buffer.alloc(PIECE_BYTES, value)));
  const [a, b, c] = await cut(bytes, pieces);
  const fetched = [];
  const download = async (name) => pieces.get(fetched[fetched.push(name) - 1]);
  const cache = new PieceCache(download, 2 * PIECE_BYTES);
  for (const name of [a, b, a, c, a, b]) await cache.get(name);
  expect(fetched).toEqual([a, b, c, b]);
  pieces.set(c, Buffer.of(0));
  await expect(cache.get(c)).rejects.toThrow('does not match its hash');
});

describe('what comes off the queue', () => {
  const structure = { kind: 'graph', size: 2, rowCount: 1, edges: Int32Array.of(0, 1) };
  const job = {
    matrix: { type: 'Float64Array', rows: 2, columns: 2, pieces: [] },
    ...{ y: Float64Array.of(1, 2), weights: Float64Array.of(1, 1), measure: 'mse' },
    ...{ folds: { labels: Int32Array.of(0, 1) }, settings: { size: 2, structure } },
    options: { penalty: 'fused-lasso', loss: 'squared' },
  };
  const chunk = { fold: 1, points: [{ lambda1: 1, lambda2: 0 }], returnsEstimates: false };

  test.each([
    ['y', { y: Float64Array.of(1, NaN) }],
    ['y', { options: { ...job.options, loss: 'logistic' } }],
    ['y', { options: { ...job.options, loss: 'cox' } }],
    ['power', { options: { ...job.options, loss: 'tweedie', power: 3 } }],
    ['structure', { options: { ...job.options, penalty: 'group-lasso' } }],
    ['weights', { weights: Float64Array.of(1) }],
    ['folds', { folds: undefined }],
    ['penalty', { options: { penalty: 'constructor' } }],
    ['offset', { offset: Float64Array.of(1) }],
    ['lower', { settings: { ...job.settings, bounds: { lower: Float64Array.of(0, 1) } } }],
    ['labels', { folds: { labels: Int32Array.of(0) } }],
    ['references', { settings: { ...job.settings, references: Int32Array.of(2) } }],
    ['initial', { foldTerms: [{ fold: 0, terms: {}, initial: [1, 2] }] }],
    ['fusionWeights', { foldTerms: [{ fold: 0, terms: { fusionWeights: Float64Array.of(-1) } }] }],
    ['unheardOf', { settings: { ...job.settings, unheardOf: Float64Array.of(1, 2) } }],
    ['structure', { settings: { size: 2 } }],
    ['edges', { settings: { size: 2, structure: { ...structure, edges: Int32Array.of(0, 2) } } }],
  ])('is refused for its %s', (name, change) => {
    expect(checkJob(job)).toBe(job);
    expect(() => checkJob({ ...job, ...change })).toThrow(name);
  });

  test.each([
    [
      [0, 2, 3],
      [0, 2, 1],
    ],
    [
      [0, 2, 3],
      [1, 0, 1],
    ],
    [
      [0, 4, 3],
      [0, 1, 1],
    ],
  ])('is refused for a sparse X with starts %j and rows %j', (...lists) => {
    const check = (starts, indices) =>
      checkPattern({ starts: Int32Array.from(starts), indices: Int32Array.from(indices) }, 2);
    expect(() => check([0, 2, 3], [0, 1, 1])).not.toThrow();
    expect(() => check(...lists)).toThrow('X');
  });

  test('is refused for a bad chunk or fit', () => {
    const start = { columns: Int32Array.of(2), values: Float64Array.of(1), intercept: 0 };
    expect(checkChunk(chunk, job)).toBe(chunk);
    expect(() => checkChunk({ ...chunk, fold: 2 }, job)).toThrow('fold');
    expect(() => checkChunk({ ...chunk, start }, job)).toThrow('estimate');
    expect(() => checkChunk({ ...chunk, points: [{ lambda1: -1 }] }, job)).toThrow('lambda1');
    expect(() =>
      checkFits([{ nonZero: 1, iterations: 1 }], chunk, { settings: { size: 2 } }),
    ).toThrow('score');
  });
});

describe('a root', () => {
  const base = realpathSync(temporaryFolder()());
  const root = join(base, 'root');
  for (const folder of ['root/inner', 'root-too'])
    mkdirSync(join(base, folder), { recursive: true });
  symlinkSync(base, join(root, 'up'));
  symlinkSync(join(root, 'inner'), join(root, 'within'));
  symlinkSync(join(base, 'absent.png'), join(root, 'dangling.png'));

  test.each(['new/deep/a.png', '..a.png', 'within/a.png', 'up/root/a.png'])('holds %s', (path) =>
    expect(confine(root, path)).resolves.toBe(join(root, path)),
  );
  test.each(['../a.png', '../root-too/a.png', 'up/a.png', 'up/new/a.png', 'dangling.png', 'inner'])(
    'refuses %s',
    (path) => expect(confine(root, path)).rejects.toMatchObject({ code: 'FILE_ACCESS' }),
  );
});
