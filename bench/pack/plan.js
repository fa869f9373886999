// Which steps there are, the most valuable first.
import { JOBS } from './jobs.js';

/** The weight of a second device backend, or a second Python library, beside the first. */
const SECOND = 0.4;

const step = (kind, on, weight, job) => ({
  name: [kind, job, on].filter(Boolean).join(' '),
  weight,
  task: { kind, on, job },
});

/**
 * The checks compile every kernel and cannot be shortened, so their weights are the same on any
 * machine.
 */
const checks = (backend) =>
  backend === 'wasm' || backend === 'cpu'
    ? [step('kernels', backend, 12), step('solutions', backend, 4)]
    : [step('kernels', backend, 50), step('solutions', backend, 12), step('rates', backend, 6)];

/** `backends` and `libraries` are the names of those that are usable, the best first. */
export function planSteps(backends, libraries) {
  const [first, ...others] = backends.filter((name) => name !== 'wasm');
  const wasm = backends.filter((name) => name === 'wasm');
  const [library, ...otherLibraries] = libraries;
  const timings = (backends, libraries, share) => [
    ...libraries.map((name) => step('library-rates', name, 6)),
    ...Object.entries(JOBS).flatMap(([job, { aims, weight }]) => [
      ...backends.map((name) => step('calls', name, share * weight, job)),
      ...(aims.baseline ? libraries : []).map((name) =>
        step('baseline', name, share * weight, job),
      ),
    ]),
  ];
  const present = (...names) => names.filter(Boolean);
  return [
    ...present(first).flatMap(checks),
    ...timings(present(first, ...wasm), present(library), 1),
    ...[...wasm, ...others].flatMap(checks),
    ...timings(others, otherLibraries, SECOND),
  ];
}

/** The steps whose names have all the words of one of the `patterns`. */
export function selectSteps(steps, patterns) {
  const matches = (name, pattern) =>
    pattern.split(' ').every((word) => name.split(' ').includes(word));
  return steps.filter(({ name }) => patterns?.some((pattern) => matches(name, pattern)) ?? true);
}
