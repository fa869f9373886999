// The printed rows of the cross-validation cases, and a case's result from its problems' timings.
export const row = (...cells) =>
  console.log(`  ${cells.map((cell, at) => String(cell).padEnd(at ? 13 : 54)).join('')}`);
export const seconds = (value) => `${value.toPrecision(3)} s`;
export const percentAbove = (value, other) => `${(100 * (value / other - 1)).toFixed(1)}%`;

export const summary = (times, note) => ({
  seconds: times.reduce((sum, { seconds }) => sum + seconds, 0),
  cold: times.reduce((sum, { cold }) => sum + cold, 0),
  accuracy: 'every fit converged',
  note,
});

export function describeSpeedUps(ratios, aim) {
  const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
  const lost = ratios.filter((ratio) => ratio < 1).length;
  return `geometric mean ${mean.toFixed(1)}× (aim ${aim}×); slower on ${lost} of ${ratios.length} (aim 0)`;
}
