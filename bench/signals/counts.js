// Counts and amounts with known segments.

const exponential = ({ uniform }) => -Math.log(1 - uniform());

/** From the Poisson distribution. */
export function drawCount(random, mean) {
  let count = 0;
  for (let left = mean - exponential(random); left > 0; left -= exponential(random)) count++;
  return count;
}

/** Negative binomial, with a variance of mean + mean²/2. */
const drawVaried = (random, mean) =>
  drawCount(random, (mean * (exponential(random) + exponential(random))) / 2);
const drawRain = (random, wet) => (random.uniform() < wet ? 5 * exponential(random) : 0);
const drawEvent = ({ uniform }, chance) => Number(uniform() < chance);

/** Each has `length` points, in equal segments at `levels`. Where no loss is named, none is given to the fit. */
export const COUNT_SCENES = {
  'Poisson, flat': { length: 1000, levels: [20], draw: drawCount, loss: 'poisson' },
  'Poisson, means 2, 4, 1, 3': {
    length: 1000,
    levels: [2, 4, 1, 3],
    draw: drawCount,
    loss: 'poisson',
  },
  'negative binomial, flat': { length: 1000, levels: [20], draw: drawVaried, loss: 'poisson' },
  'negative binomial, means 5, 50, 15': {
    length: 900,
    levels: [5, 50, 15],
    draw: drawVaried,
    loss: 'poisson',
  },
  'rare events, 5.5%': { length: 400, levels: [0.055], draw: drawEvent },
  'about 300 or 0, and then zeros': {
    length: 120,
    levels: [0.5, 0],
    draw: (random, chance) => drawEvent(random, chance) * (300 + 10 * random.normal()),
  },
  'rain, 30% wet days': { length: 1000, levels: [0.3], draw: drawRain },
  'rain, 15% and then 50%': { length: 1000, levels: [0.15, 0.5], draw: drawRain },
  'log-normal amounts, flat': {
    length: 1000,
    levels: [1],
    draw: ({ normal }, level) => level * Math.exp(normal()),
  },
};
