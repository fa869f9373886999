// Simulated tables of survival times and of classes, for the manual's page on losses.
import { range, seeded, writeRows } from '../support/simulate.js';

/** The hazard rises with age and with markers 5 to 9, and treatment halves it. Follow-up ends after one to five years. */
function patients(count, seed) {
  const { normal, pick, uniform } = seeded(seed);
  return range(count).map(() => {
    const [age, treated] = [40 + Math.floor(40 * uniform()), pick([0, 1])];
    const markers = range(12).map(() => normal());
    const burden = markers.slice(4, 9).reduce((sum, value) => sum + value);
    const hazard = Math.exp(0.03 * (age - 60) + 0.3 * burden) / (treated ? 3000 : 1500);
    const [death, end] = [-Math.log(1 - uniform()) / hazard, 365 * (1 + 4 * uniform())];
    return {
      days: Math.ceil(Math.min(death, end)),
      died: Number(death <= end),
      age,
      treated,
      ...Object.fromEntries(markers.map((value, at) => [`marker${at + 1}`, value.toFixed(2)])),
    };
  });
}

/** Noisy pictures of 6 × 6 pixels, row after row, each of one faint shape. */
function shapes(count, seed) {
  const { normal, pick } = seeded(seed);
  const isMiddle = (at) => at === 2 || at === 3;
  const covers = {
    bar: (row) => isMiddle(row),
    pole: (_, column) => isMiddle(column),
    corner: (row, column) => row < 3 && column < 3,
  };
  return range(count).map(() => {
    const shape = pick(Object.keys(covers));
    const pixel = (at) => Number(covers[shape](Math.floor(at / 6), at % 6)) + normal();
    return {
      shape,
      ...Object.fromEntries(range(36).map((at) => [`pixel${at}`, pixel(at).toFixed(2)])),
    };
  });
}

writeRows('patients.csv', patients(300, 1));
writeRows('shapes.csv', shapes(150, 2));
