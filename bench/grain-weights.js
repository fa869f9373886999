// node bench/grain-weights.js FOLDER
//
// Fits the weights of src/denoise/image/noise/belief.ts on the tuning half of the sets in docs/accuracy/images.md, and
// compares them with those in use on the other half. They maximise the PSNR of `bar-dct`, averaged over
// groups of pictures. The trials take a quarter of an hour, and are kept in output/: delete them if the estimate changes.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import { interpolate } from '../dist/kernels/tensor/image/common/patch-noise.js';
import { mean } from '../dist/src/core/statistics.js';
import { grainModel, WEIGHTS } from '../dist/bundle/internals.js';
import { BELIEFS, GAINS, GROUPS, runTrials } from './images/grain-trials.js';

const KEPT = 'output/grain-trials';
/**
 * A ridge penalty on the powers, in dB for each squared power. Without it, they grow until every
 * belief is 0 or 1.
 */
const RIDGE = 2e-4;

function scoreOf({ evidence, scores }, weights) {
  const { belief, gain } = grainModel.weigh(evidence, weights);
  // Scores are interpolated in the square root of the belief, in which they are nearer to linear.
  const byGain = scores.map((row) => interpolate(BELIEFS.map(Math.sqrt), row, Math.sqrt(belief)));
  // The parabola through the three gains.
  return GAINS.reduce(
    (sum, own, at) =>
      sum +
      GAINS.reduce(
        (term, other) => (other === own ? term : (term * (gain - other)) / (own - other)),
        byGain[at],
      ),
    0,
  );
}

function meansByGroup(trials, weights) {
  const groups = {};
  for (const trial of trials) (groups[trial.group] ??= []).push(scoreOf(trial, weights));
  return Object.entries(groups).map(([group, scores]) => [group, mean(scores)]);
}

const meanScore = (trials, weights) => mean(meansByGroup(trials, weights).map(([, own]) => own));

/** Takes the next of `values` for each weight, with the odds as a logarithm and the gain within those tried. */
function weightsFrom(values) {
  const rest = [...values];
  const weighing = ({ powers }) => ({
    odds: Math.exp(rest.shift()),
    gain: GAINS[0] + (GAINS.at(-1) - GAINS[0]) / (1 + Math.exp(-rest.shift())),
    powers: Object.fromEntries(Object.keys(powers).map((sign) => [sign, rest.shift()])),
  });
  return { colour: weighing(WEIGHTS.colour), grey: weighing(WEIGHTS.grey) };
}

/** Gradient ascent by Adam, on central differences, starting from even odds and powers of 0. */
function fitWeights(trials) {
  const count = Object.values(WEIGHTS).reduce(
    (sum, own) => sum + 2 + Object.keys(own.powers).length,
    0,
  );
  const objective = (values) => {
    const weights = weightsFrom(values);
    const powers = Object.values(weights).flatMap((own) => Object.values(own.powers));
    return meanScore(trials, weights) - RIDGE * powers.reduce((sum, power) => sum + power ** 2, 0);
  };
  const [values, slopes, squares] = [0, 1, 2].map(() => new Array(count).fill(0));
  const [steps, nudge] = [600, 0.01];
  for (let step = 0; step < steps; step++) {
    const rate = 0.05 * (1 - step / steps);
    const at = (index, by) => objective(values.with(index, values[index] + by));
    const gradient = values.map((_, index) => (at(index, nudge) - at(index, -nudge)) / (2 * nudge));
    for (const [index, slope] of gradient.entries()) {
      slopes[index] += 0.1 * (slope - slopes[index]);
      squares[index] += 0.03 * (slope ** 2 - squares[index]);
      values[index] += (rate * slopes[index]) / Math.sqrt(squares[index]) || 0;
    }
  }
  return weightsFrom(values);
}

const [root] = process.argv.slice(2);
if (!root) {
  console.error('Give the folder that holds the sets: see docs/accuracy/images.md.');
  process.exit(2);
}
mkdirSync(KEPT, { recursive: true });
const trials = [];
for (const group of Object.keys(GROUPS)) {
  const path = `${KEPT}/${group}.bin`;
  if (!existsSync(path)) {
    console.error(`Trying ${group}.`);
    writeFileSync(path, serialize(await runTrials(root, group)));
  }
  trials.push(...deserialize(readFileSync(path)));
}
const [tuning, aside] = [false, true].map((side) =>
  trials.filter(({ isAside }) => isAside === side),
);
const fitted = fitWeights(tuning);
console.log(JSON.stringify(fitted, (_, value) => (value.toFixed ? +value.toPrecision(3) : value)));

const table = {};
for (const [half, own] of Object.entries({ tuning, aside })) {
  for (const [name, weights] of Object.entries({ 'in use': WEIGHTS, fitted })) {
    for (const [group, score] of [...meansByGroup(own, weights), ['mean', meanScore(own, weights)]])
      (table[group] ??= {})[`${half}, ${name}`] = +score.toFixed(2);
  }
}
console.table(table);
