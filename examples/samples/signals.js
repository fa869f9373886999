// Simulated signals for the manual, written to the working folder.
import { range, seeded, writeRows } from '../support/simulate.js';

/** Log₂ ratios of two tumours along four chromosomes, with gains, losses and a few wild probes. */
function copyNumbers() {
  const { normal, uniform } = seeded(1);
  const tumours = {
    array1: Array(600).fill(2).fill(3, 50, 100).fill(1, 300, 390).fill(5, 510, 530),
    array2: Array(600).fill(2).fill(4, 50, 100).fill(1, 200, 300),
  };
  const measure = (copies) => Math.log2(copies / 2) + (uniform() < 0.01 ? 1.2 : 0.18) * normal();
  return range(600).map((probe) => ({
    chromosome: 1 + Math.floor(probe / 150),
    position: 1_000_000 * (1 + (probe % 150)),
    array1: measure(tumours.array1[probe]).toFixed(3),
    array2: measure(tumours.array2[probe]).toFixed(3),
  }));
}

/** A reservoir by day. It fills, drains and then holds, and its gauge misses some days. */
function reservoir() {
  const { normal, poisson, uniform } = seeded(2);
  const depth = (day) =>
    20 + 0.05 * Math.min(day, 100) - 0.06 * Math.max(0, Math.min(day, 250) - 100);
  return range(365).map((day) => ({
    date: new Date(Date.UTC(2023, 0, 1 + day)).toISOString().slice(0, 10),
    depth: uniform() < 0.03 ? 'NA' : (depth(day) + 0.5 * normal()).toFixed(2),
    visitors: poisson(day >= 150 && day < 240 ? 9 : 3),
  }));
}

/** Cases in a square of 8 × 8 districts, which are three times as common in one corner. */
function districts() {
  const { poisson, uniform } = seeded(3);
  return range(64).map((at) => {
    const [east, north, people] = [at % 8, Math.floor(at / 8), Math.round(2000 + 8000 * uniform())];
    const cases = poisson(people * (east > 4 && north > 4 ? 0.006 : 0.002));
    return { district: `D${at}`, east, north, people, cases };
  });
}

const borders = range(64).flatMap((at) =>
  [at % 8 < 7 && at + 1, at < 56 && at + 8]
    .filter(Boolean)
    .map((other) => ({ from: `D${at}`, to: `D${other}` })),
);

writeRows('districts.csv', districts());
writeRows('borders.csv', borders);
writeRows('cgh.csv', copyNumbers());
writeRows('reservoir.csv', reservoir());
