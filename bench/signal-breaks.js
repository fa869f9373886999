// node bench/signal-breaks.js
//
// Sets the method `steps` against DNAcopy on simulated profiles. Recall is the share of the true
// breaks that are found, and precision the share of those found that are true.
import { findEnds, SCENES, scoreBreaks, simulateProfile } from './signals/profiles.js';

const percent = (share) => Number((100 * share).toFixed(1));
const simulate = (scene, count) =>
  Array.from({ length: count }, (_, seed) => simulateProfile(scene, seed + 1));

/** The breaks in each profile by each method, without the ends of groups. */
async function findBreaks(profiles, { size }) {
  const inner = (ends) => ends.filter((end) => end % size);
  const methods = Object.entries(await findEnds(profiles));
  return Object.fromEntries(methods.map(([method, found]) => [method, found.map(inner)]));
}

const scores = {};
for (const [name, scene] of Object.entries(SCENES)) {
  const profiles = simulate(scene, 100);
  scores[name] = {};
  for (const [method, found] of Object.entries(await findBreaks(profiles, scene))) {
    for (const [measure, share] of Object.entries(scoreBreaks(profiles, found))) {
      scores[name][`${method} ${measure}`] = percent(share);
    }
  }
}
console.table(scores);

const splits = {};
for (const size of [20, 50, 200, 2000]) {
  const scene = { groups: 1, size, every: Infinity };
  const methods = Object.entries(await findBreaks(simulate(scene, 1000), scene));
  splits[`${size} points of pure noise, % split`] = Object.fromEntries(
    methods.map(([method, found]) => [
      method,
      percent(found.filter(({ length }) => length).length / found.length),
    ]),
  );
}
console.table(splits);
