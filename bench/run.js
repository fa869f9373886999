// npm run bench [-- WORD...]   runs the cases whose names contain any of the words, or all.
//
// A file in cases/ exports by default an object of named async functions. Each runs in a process of
// its own, so that cold start and peak memory are its own, and resolves to:
//
//   { ...timing, accuracy, peer?, reach?, note? }
//
// `timing` comes from `measure`; `accuracy` is a few words from an independent check,
// which throws if it fails; `peer` is `judged(runPeer(...), check)`; and `reach` is
// the speed-up over the peer that the project aims for.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';

const words = process.argv.slice(2);
const folder = new URL('cases/', import.meta.url);

const time = (seconds) =>
  seconds < 1 ? `${Number((seconds * 1000).toPrecision(3))} ms` : `${seconds.toPrecision(3)} s`;
const memory = (bytes) => `${Math.round(bytes / 1e6)} MB`;

async function runAlone(file, name) {
  const child = fork(new URL('run-case.js', import.meta.url), [file.href, name]);
  let result;
  child.on('message', (message) => (result = message));
  await once(child, 'close');
  return result;
}

function print({ seconds, cold, peakBytes, accuracy, peer, reach, note }) {
  const line = (who, text) => console.log(`  ${who.padEnd(14)}${text}`);
  line(
    'fusefit',
    `${time(seconds)}, first call ${time(cold)}, peak ${memory(peakBytes)}; ${accuracy}`,
  );
  if (peer?.missing) line(peer.name, 'missing: not installed');
  else if (peer) {
    const peak = peer.peakBytes ? `, peak ${memory(peer.peakBytes)}` : '';
    line(peer.name, `${time(peer.seconds)}${peak}; ${peer.accuracy}`);
    const ratio = peer.seconds / seconds;
    const verdict = reach ? ` (aim ${reach}×: ${ratio >= reach ? 'reached' : 'NOT reached'})` : '';
    line('speed-up', `${Number(ratio.toPrecision(3))}×${verdict}`);
  }
  if (note) line('note', note);
}

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.versions.node}`);
console.log('Times are medians of the whole call, warm. Peak memory is that of the process.\n');

let found = 0;
for (const file of readdirSync(folder).map((name) => new URL(name, folder))) {
  for (const name of Object.keys((await import(file)).default)) {
    if (words.length > 0 && !words.some((word) => name.includes(word))) continue;
    found++;
    console.log(name);
    const result = await runAlone(file, name);
    if (result) print(result);
    else {
      console.log('  FAILED');
      process.exitCode = 1;
    }
  }
}
if (found === 0) {
  console.error(`No case is named like ${words.join(' or ')}.`);
  process.exitCode = 2;
}
