// What the writers of sample files share.
import { writeFileSync } from 'node:fs';
import { randomGamma, randomLcg, randomNormal, randomPoisson } from 'd3-random';

/** Random draws that are the same on every run. */
export function seeded(seed) {
  const uniform = randomLcg(seed);
  return {
    uniform,
    normal: randomNormal.source(uniform)(),
    poisson: (mean) => randomPoisson.source(uniform)(mean)(),
    gamma: (shape, scale) => randomGamma.source(uniform)(shape, scale)(),
    pick: (choices) => choices[Math.floor(uniform() * choices.length)],
  };
}

export const range = (length) => Array.from({ length }, (_, index) => index);

export const writeLines = (file, lines) => writeFileSync(file, `${lines.join('\n')}\n`);

/** Writes row objects under a header of their keys. Nothing is quoted. */
export function writeRows(file, rows, delimiter = ',') {
  const cells = [Object.keys(rows[0]), ...rows.map(Object.values)];
  writeLines(
    file,
    cells.map((row) => row.join(delimiter)),
  );
}
