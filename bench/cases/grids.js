// The map of default cross-validations. Each case prints a row for each problem, and reports their sum.
// WHOLE_GRIDS=1 also scores every point of the default grids, to see how near the search has come.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { crossValidate } from 'fusefit';
import { measure } from '../measure.js';
import { runPeer } from '../peer.js';
import { cyclicFolds } from '../regression/problems.js';
import { serialShare } from '../regression/serial-share.js';
import { shape } from '../regression/shapes.js';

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
/** With how many times the time of glmnet's lasso each may take. */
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

const row = (...cells) =>
  console.log(`  ${cells.map((cell, at) => String(cell).padEnd(at ? 13 : 48)).join('')}`);
const seconds = (value) => `${value.toPrecision(3)} s`;
const percentAbove = (value, other) => `${(100 * (value / other - 1)).toFixed(1)}%`;
const leastError = ({ scores }) => Math.min(...scores.map(({ mean }) => mean));
const nameOf = ({ penalty, structure }) => (structure ? 'order 2' : penalty);

function job(rows, columns, kind, options) {
  const { X, y } = shape(rows, columns, { ...kind, loss: options.loss });
  const folds = cyclicFolds(rows, 5);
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

const summary = (times, note) => ({
  seconds: times.reduce((sum, { seconds }) => sum + seconds, 0),
  cold: times.reduce((sum, { cold }) => sum + cold, 0),
  accuracy: 'every fit converged',
  note,
});

async function besideGlmnet() {
  row('', 'ours', 'cv.glmnet', 'speed-up', 'error vs its', 'vs whole grid');
  const problems = LOSSES.flatMap((loss) =>
    SHAPES.flatMap((size) => Object.keys(ALPHAS).map((penalty) => [size, penalty, loss])),
  );
  const [times, ratios] = [[], []];
  for (const [[rows, columns, kind], penalty, loss] of [
    ...problems,
    [[100_000, 100], 'lasso', 'squared'],
  ]) {
    const alpha = penalty === 'elastic-net' ? ALPHAS[penalty] : undefined;
    const { call, glmnet, aboveWhole } = job(rows, columns, kind, { penalty, loss, alpha });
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
      `${penalty}, ${loss}, ${rows} × ${columns} ${Object.keys(kind ?? {})}`,
      seconds(timing.seconds),
      ...theirs,
      await aboveWhole(result),
    );
    times.push(timing);
    ratios.push(ratio);
  }
  const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
  const lost = ratios.filter((ratio) => ratio < 1).length;
  return summary(
    times,
    `geometric mean ${mean.toFixed(1)}× (aim 2×); slower on ${lost} of ${ratios.length} (aim 0)`,
  );
}

async function otherPenalties() {
  row('', 'ours', 'points', "glmnet's lasso", ' aim', 'vs whole grid');
  const times = [];
  for (const loss of LOSSES) {
    for (const [options, aim] of OTHER_PENALTIES) {
      const { call, glmnet, aboveWhole } = job(500, 1000, { blocks: true }, { ...options, loss });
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
    const { call } = job(500, 1000, { blocks: true }, options);
    const turns = [];
    // In turns, since a shared machine's speed drifts.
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

/** Genotypes cut from correlated normal columns, and cases where three blocks of them add up to more than 0. */
function writeFileset(stem, rows, columns) {
  const { X, y } = shape(rows, columns, { blocks: true, neighbours: 0.5, loss: 'logistic' });
  const bytes = Math.ceil(rows / 4);
  const bed = new Uint8Array(3 + columns * bytes);
  bed.set([0x6c, 0x1b, 1]);
  X.data.forEach((value, at) => {
    const [sample, variant] = [Math.floor(at / columns), at % columns];
    const code = value > 1.3 ? 0 : value > 0 ? 2 : 3;
    bed[3 + variant * bytes + (sample >> 2)] |= code << (2 * (sample & 3));
  });
  const lines = (count, line) => Array.from({ length: count }, (_, at) => `${line(at)}\n`).join('');
  writeFileSync(`${stem}.bed`, bed);
  writeFileSync(
    `${stem}.bim`,
    lines(columns, (at) => `1 rs${at} 0 ${1000 * (at + 1)} A G`),
  );
  writeFileSync(
    `${stem}.fam`,
    lines(rows, (at) => `f${at} s${at} 0 0 1 ${y[at] + 1}`),
  );
}

function plinkCommand() {
  const folder = mkdtempSync(join(tmpdir(), 'fusefit-bench-'));
  try {
    writeFileset(join(folder, 'study'), 600, 1000);
    const main = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));
    const flags = ['--penalty', 'absolute-fused-lasso', '--loss', 'logistic', '--json'];
    const start = performance.now();
    const output = execFileSync(process.execPath, [
      main,
      'fit',
      join(folder, 'study.bed'),
      ...flags,
    ]);
    const seconds = (performance.now() - start) / 1000;
    const accuracy = `held-out AUC ${JSON.parse(output).crossValidation.auc.toFixed(3)}`;
    return {
      seconds,
      cold: seconds,
      accuracy,
      note: 'the aim is 30 s; the memory is not that of the command',
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export default {
  'grid map: lasso, elastic net and ridge beside cv.glmnet': besideGlmnet,
  'grid map: other penalties at 500 × 1,000': otherPenalties,
  'grid map: threads and the serial share at 500 × 1,000': onThreads,
  'grid map: the PLINK command at 600 × 1,000': plinkCommand,
};
