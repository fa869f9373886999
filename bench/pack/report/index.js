// The results as tables. What matters most comes last, where a terminal leaves it in view.
import { formatAims, isUnfinished } from './aims.js';
import { figure, ofKind, place, problemOf, section, time } from './format.js';
import { formatProfiles, formatRates } from './kernels.js';
import { findProblems } from './problems.js';

const MOST_PROBLEMS = 15;

function formatProblems(problems) {
  if (problems.length === 0) return 'No problems.';
  const rest = problems.length - MOST_PROBLEMS;
  const more = rest > 0 ? [`and ${rest} more: results.json has them all`] : [];
  return ['PROBLEMS', ...problems.slice(0, MOST_PROBLEMS), ...more].join('\n- ');
}

function formatDevices(records) {
  return section('Devices', ofKind(records, 'device'), {
    name: ({ on }) => on,
    device: ({ device, isGpu, reason }) =>
      device ? `${isGpu ? 'GPU' : 'NO GPU'}: ${device}` : `unavailable: ${reason}`,
  });
}

function detailsOf(timing) {
  const { stages, iterations, difference, uncertified, options } = timing;
  const parts = stages
    ? Object.entries(stages).map(([stage, seconds]) => `${stage} ${time(seconds)}`)
    : [
        iterations && `${iterations} iterations`,
        difference !== undefined && `${difference?.toExponential(0)} from fusefit's answer`,
        uncertified && `${uncertified} fits short of the gap`,
      ];
  return [options?.solver && `by ${options.solver}`, ...parts].filter(Boolean).join(', ');
}

/** The JSON has the smaller sizes too. */
function formatTimings(records) {
  const timings = records.filter(({ kind }) => kind === 'call' || kind === 'baseline');
  const isLargest = (timing, at) =>
    !timings.slice(at + 1).some(({ step, isStopped }) => step === timing.step && !isStopped);
  const rows = timings.filter(isLargest).sort((a, b) => a.job.localeCompare(b.job));
  return section('Whole calls, at the largest size that each reached', rows, {
    problem: problemOf,
    on: place,
    time: (timing) => `${isUnfinished(timing) ? 'over ' : ''}${time(timing.seconds)}`,
    'warm calls': ({ repeats }) => repeats,
    'first call': ({ firstSeconds }) => time(firstSeconds),
    stages: detailsOf,
  });
}

function formatChecks(records) {
  const checks = records.filter(({ kind }) => kind === 'kernel' || kind === 'solution');
  const backends = [...new Map(checks.map((check) => [check.on, check])).values()];
  const on = (backend, kind) => ofKind(records, kind).filter(({ on }) => on === backend.on);
  const tally = (found) => `${found.filter(({ passed }) => passed).length} of ${found.length}`;
  return section('Checks', backends, {
    on: place,
    kernels: (backend) => new Set(on(backend, 'kernel').flatMap(({ kernel }) => kernel ?? [])).size,
    'calls that agree': (backend) => tally(on(backend, 'kernel')),
    'worst, of its limit': (backend) =>
      figure(Math.max(0, ...on(backend, 'kernel').map(({ share }) => share ?? 0))),
    'solutions that agree': (backend) => tally(on(backend, 'solution')),
    'kernels that no job reached': (backend) => {
      const [unreached] = on(backend, 'unreached');
      return unreached ? unreached.kernels.join(', ') || 'none' : 'the check did not finish';
    },
  });
}

export function formatReport(results) {
  const { machine, steps, records } = results;
  const { processor, cores, gibibytes, node, commit, flags } = machine;
  const leftOut = steps.filter(({ status }) => status === 'no time left').map(({ name }) => name);
  return [
    ...formatProfiles(records),
    ...formatTimings(records),
    ...formatRates(records),
    ...formatChecks(records),
    ...formatAims(records),
    ...formatDevices(records),
    `fusefit ${commit} on ${processor}: ${cores} cores, ${gibibytes} GiB, Node ${node}.`,
    ...(flags.quick ? ['This was a quick run, whose problems are too small to show speed.'] : []),
    ...(leftOut.length > 0 ? [`There was no time for: ${leftOut.join(', ')}.`] : []),
    formatProblems(findProblems(results)),
  ].join('\n\n');
}
