// Default cross-validations on a range of problems. Each case prints a row for each problem, and
// reports their sum. WHOLE_GRIDS=1 also scores every point of the default grids, to see how near
// the search has come.
import { crossValidate } from 'fusefit';
import { measure } from '../measure.js';
import { runPeer } from '../peer.js';
import { cyclicFolds } from '../regression/problems.js';
import { describeSpeedUps, percentAbove, row, seconds, summary } from '../regression/rows.js';
import { serialShare } from '../regression/serial-share.js';
import { REAL_TABLES, realTable, shape } from '../regression/shapes.js';

const LOSSES = ['squared', 'logistic'];
const ALPHAS = { lasso: 1, 'elastic-net': 0.5, ridge: 0 };
const SHAPES = [
  [100, 20],
  [5000, 100],
  [2000, 500],
  [1000, 1000],
  [500, 1000, { blocks: true }],
  [500, 1000, { neighbours: 0.9 }],
  [500, 1000, { common: 0.7 }],
  [38, 3051],
  [100, 20_000],
];
const SECOND_ORDER = { penalty: 'fused-lasso', structure: { kind: 'chain', order: 2 } };
/** Each penalty, with its aim: the most time that it may take, as a multiple of glmnet's lasso. */
const OTHER_PENALTIES = [
  ...[
    'elastic-net',
    'fused-lasso',
    'smooth-lasso',
    'sparse-ridge-fusion',
    'local-constancy',
    'local-linearity',
    'oscar',
    'clustered-lasso',
    'horses',
  ].map((penalty) => [{ penalty }, 10]),
  ...['bar', 'fused-bar', 'absolute-fused-lasso'].map((penalty) => [{ penalty }, 25]),
  [SECOND_ORDER, 25],
];

const leastError = ({ scores }) => Math.min(...scores.map(({ mean }) => mean));
const nameOf = ({ penalty, structure }) => (structure ? 'order 2' : penalty);

const threeBlocks = (loss) => shape(500, 1000, { blocks: true, loss });

function job({ X, y }, options) {
  const folds = cyclicFolds(X.rows, 5);
  const call = async (more) => {
    const result = await crossValidate(X, y, { ...options, folds, ...more });
    if (!result.converged) throw new Error(result.warnings.join(' '));
    return result;
  };
  const glmnet = (alpha, repeats) =>
    runPeer('glmnet', 'default-cv.R', {
      X: X.data,
      y,
      folds,
      alpha,
      repeats,
      isLogistic: Number(options.loss === 'logistic'),
    });
  const aboveWhole = async (result) => {
    if (!process.env.WHOLE_GRIDS) return '';
    const isSingle = options.alpha || ['lasso', 'ridge', 'bar'].includes(options.penalty);
    return percentAbove(
      leastError(result),
      leastError(await call({ gridSize: isSingle ? 100 : [20, 12] })),
    );
  };
  return { call, glmnet, aboveWhole };
}

function* simulatedProblems() {
  for (const loss of LOSSES) {
    for (const [rows, columns, kind = {}] of SHAPES) {
      const data = shape(rows, columns, { ...kind, loss });
      for (const penalty of Object.keys(ALPHAS)) yield [Object.keys(kind), data, { penalty, loss }];
    }
  }
  yield ['', shape(100_000, 100), { penalty: 'lasso', loss: 'squared' }];
}

/** Standardised, as glmnet and a table are by default. */
function* realProblems() {
  for (const name of REAL_TABLES) {
    const data = realTable(name);
    if (!data) throw new Error('R needs the packages MASS, pls, mlbench and multtest');
    for (const penalty of Object.keys(ALPHAS))
      yield [name, data, { penalty, loss: data.loss, standardize: true }];
  }
}

async function besideGlmnet(problems) {
  row('', 'ours', 'cv.glmnet', 'speed-up', 'error vs its', 'vs whole grid');
  const [times, ratios] = [[], []];
  for (const [name, data, options] of problems) {
    const [{ rows, columns }, { penalty, loss }] = [data.X, options];
    const alpha = penalty === 'elastic-net' ? ALPHAS[penalty] : undefined;
    const { call, glmnet, aboveWhole } = job(data, { ...options, alpha });
    const isLarge = rows * columns >= 1e6;
    // The first problem's time would otherwise be that of compiling the JavaScript.
    const warmUp = times.length === 0 ? 3000 : 300;
    const { result, timing } = await measure(call, { repeats: isLarge ? 1 : 3, warmUp });
    const peer = glmnet(ALPHAS[penalty], isLarge ? 1 : 3);
    const ratio = peer.seconds / timing.seconds;
    const theirs = peer.missing
      ? ['missing', '', '']
      : [
          seconds(peer.seconds),
          `${ratio.toFixed(1)}×`,
          percentAbove(leastError(result), peer.outputs.error[0]),
        ];
    row(
      `${penalty}, ${loss}, ${rows} × ${columns} ${name}`,
      seconds(timing.seconds),
      ...theirs,
      await aboveWhole(result),
    );
    times.push(timing);
    ratios.push(ratio);
  }
  return summary(times, describeSpeedUps(ratios, 2));
}

async function otherPenalties() {
  row('', 'ours', 'points', "glmnet's lasso", ' aim', 'vs whole grid');
  const times = [];
  for (const loss of LOSSES) {
    for (const [options, aim] of OTHER_PENALTIES) {
      const { call, glmnet, aboveWhole } = job(threeBlocks(loss), { ...options, loss });
      // Timed anew each time, since a shared machine's speed drifts.
      const lasso = glmnet(1, 3).seconds;
      const { result, timing } = await measure(call, { repeats: 0, warmUp: 0 });
      const ratio = timing.seconds / lasso;
      const verdict = `${aim}×${ratio <= aim ? '' : ' NOT met'}`;
      row(
        `${nameOf(options)}, ${loss}`,
        seconds(timing.seconds),
        result.scores.length,
        `${ratio.toFixed(1)}×`,
        verdict,
        await aboveWhole(result),
      );
      times.push(timing);
    }
  }
  return summary(times, 'each is one call, in a process that earlier ones have warmed');
}

async function onThreads() {
  row('', 'one thread', 'two', 'speed-up', 'serial', '32, modelled');
  const times = [];
  for (const options of [
    { penalty: 'lasso', loss: 'logistic' },
    { penalty: 'lasso' },
    { penalty: 'ridge' },
    ...OTHER_PENALTIES.map(([options]) => options),
  ]) {
    const { call } = job(threeBlocks(options.loss), options);
    const turns = [];
    // One and two threads alternate, since a shared machine's speed drifts.
    for (const start = performance.now(); turns.length < 3 || performance.now() - start < 10_000;) {
      const two = await measure(call, { repeats: 0, threads: 2, warmUp: 0 });
      const one = await serialShare(call, 32);
      if (JSON.stringify(one.result.scores) !== JSON.stringify(two.result.scores))
        throw new Error('The scores differ');
      turns.push({ ...one, two: two.timing.seconds, gain: one.seconds / two.timing.seconds });
    }
    const median = (name) =>
      turns.map((turn) => turn[name]).sort((a, b) => a - b)[turns.length >> 1];
    row(
      `${nameOf(options)}, ${options.loss ?? 'squared'}`,
      seconds(median('seconds')),
      seconds(median('two')),
      `${median('gain').toFixed(2)}×`,
      `${(100 * median('serial')).toFixed(1)}%`,
      `${median('speedUp').toFixed(1)}×`,
    );
    times.push({ seconds: median('two'), cold: turns[0].two });
  }
  return summary(times, 'the aims are 1.8× and 5%; the scores are the same on both');
}

export default {
  'grid map: lasso, elastic net and ridge beside cv.glmnet': () =>
    besideGlmnet(simulatedProblems()),
  'grid map: real tables beside cv.glmnet': () => besideGlmnet(realProblems()),
  'grid map: other penalties at 500 × 1,000': otherPenalties,
  'grid map: threads and the serial share at 500 × 1,000': onThreads,
};
