// Simulated microscope volumes.
import { randomLcg, randomNormal, randomPoisson } from 'd3-random';
import { blur, drawn } from './blur.js';
import { phantom } from './phantom.js';

const SIDE = 64;
const DARK = 0.002;

/** Random walks that turn slowly. One step makes a spot. */
function threads(count, steps) {
  const uniform = randomLcg(0.41);
  const normal = randomNormal.source(uniform)();
  const volume = drawn([SIDE, SIDE, SIDE], () => DARK);
  for (let thread = 0; thread < count; thread++) {
    let [place, heading] = [() => SIDE * uniform(), normal].map((draw) =>
      [0, 1, 2].map(() => draw()),
    );
    const level = 0.3 + 0.7 * uniform();
    for (let step = 0; step < steps; step++) {
      const [z, y, x] = place.map((own) => Math.floor(own + steps * SIDE) % SIDE);
      volume.data[(z * SIDE + y) * SIDE + x] = level;
      heading = heading.map((own) => own / Math.hypot(...heading) + 0.1 * normal());
      place = place.map((own, axis) => own + heading[axis]);
    }
  }
  return volume;
}

export const SPECIMENS = {
  balls: () => phantom(SIDE, 0).clean,
  fibres: () => threads(30, 80),
  spots: () => threads(300, 1),
};

/** Blurs a specimen and adds Poisson noise, with `peak` photons expected where it is brightest. */
export function record(specimen, psf, peak) {
  const { blurred, sharp } = blur(specimen, psf);
  const gain = peak / blurred.data.reduce((most, value) => Math.max(most, value));
  const poisson = randomPoisson.source(randomLcg(0.7));
  return {
    sharp,
    recorded: { ...blurred, data: blurred.data.map((value) => poisson(gain * value)()) },
  };
}
