// node bench/signal-planted.js FOLDER [lone]
//
// Plants events in real copy-number profiles, and sets `steps` against DNAcopy on them. FOLDER has a .cnr
// file for each profile: tab-separated, with the columns `chromosome` and `log2`. With `lone`, a profile
// gets only one event at a time.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findEnds, plantEvents, scoreBreaks } from './signals/profiles.js';

/** Events are planted repeatedly in each profile, until this many points have been segmented. */
const POINTS = 70_000;

function readProfile(path) {
  const [names, ...rows] = readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split('\t'));
  const [labels, ratios] = ['chromosome', 'log2'].map((name) =>
    rows.map((row) => row[names.indexOf(name)]),
  );
  const order = [...new Set(labels)];
  return { y: ratios.map(Number), groups: labels.map((label) => order.indexOf(label)) };
}

const [folder, mode] = process.argv.slice(2);
const scores = {};
for (const file of readdirSync(folder).filter((name) => name.endsWith('.cnr'))) {
  const real = readProfile(join(folder, file));
  const count = Math.ceil(POINTS / real.y.length);
  const planted = Array.from({ length: count }, (_, seed) =>
    plantEvents(real, seed + 1, mode === 'lone'),
  );
  scores[file] = {};
  for (const [method, [own, ...found]] of Object.entries(await findEnds([real, ...planted]))) {
    scores[file][`${method} segments`] = own.length;
    scores[file][`${method}, planted`] = Math.round(found.flat().length / count);
    scores[file][`${method} recall`] = Math.round(100 * scoreBreaks(planted, found).recall);
  }
}
console.table(scores);
