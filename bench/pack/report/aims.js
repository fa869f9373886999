// The speed-ups of each device backend over wasm and the baselines, beside the project's aims.
import { JOBS } from '../jobs.js';
import { figure, isSameProblem, ofKind, place, problemOf, section, time } from './format.js';

/** A baseline that was stopped, or fell short of the accuracy, would need longer than it took. */
export const isUnfinished = ({ isStopped, kind, difference, limit }) =>
  isStopped || (kind === 'baseline' && !(difference <= limit));

function verdict({ call, rival, ratio, aim }) {
  if (!call.isGpu || (rival.kind === 'baseline' && !rival.isGpu)) return 'no GPU';
  if (String(call.size) !== String(JOBS[call.job].sizes.at(-1))) return "below the aim's size";
  if (ratio >= aim) return 'reached';
  return isUnfinished(rival) ? 'unknown' : 'NOT reached';
}

export function formatAims(records) {
  const calls = ofKind(records, 'call');
  const rivals = [...calls.filter(({ on }) => on === 'wasm'), ...ofKind(records, 'baseline')];
  // Sizes come in rising order, so the largest that both have is the one that stays.
  const pairs = new Map();
  for (const call of calls.filter(({ on, isStopped }) => on !== 'wasm' && !isStopped)) {
    for (const rival of rivals.filter((other) => isSameProblem(other, call))) {
      const aim = JOBS[call.job].aims[rival.kind === 'baseline' ? 'baseline' : 'wasm'];
      const ratio = rival.seconds / call.seconds;
      pairs.set(String([call.job, call.on, rival.on]), { call, rival, ratio, aim });
    }
  }
  const over = (rival) => (isUnfinished(rival) ? 'over ' : '');
  return section('Speed-ups, at the largest size that both sides reached', [...pairs.values()], {
    problem: ({ call }) => problemOf(call),
    on: ({ call }) => place(call),
    time: ({ call }) => time(call.seconds),
    against: ({ rival }) => place(rival),
    'its time': ({ rival }) => over(rival) + time(rival.seconds),
    'speed-up': ({ rival, ratio }) => `${over(rival)}${figure(ratio)}×`,
    aim: (pair) => `${pair.aim}×: ${verdict(pair)}`,
  });
}
