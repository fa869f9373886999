// What went wrong in a run. Any of it makes the command fail.
import { figure, isSameProblem, ofKind, percent, problemOf } from './format.js';

/** Backends may choose slightly different lambdas, which moves an answer by less than this. */
const AGREEMENT = 0.02;

function kernelProblem({ kernel, job, share, failure: whole }) {
  const failure = whole?.split('\n')[0];
  if (!kernel) return `the job "${job}" threw: ${failure}`;
  return `${kernel}, in "${job}", ${failure ? `threw: ${failure}` : `is off by ${figure(share)} times its limit`}`;
}

function callProblem(call, calls) {
  if (call.isStopped) return undefined;
  if (call.backend !== call.on) return `was handed to ${call.backend}`;
  if (!call.converged) return 'did not converge';
  const wasm = calls.find((other) => other.on === 'wasm' && isSameProblem(other, call));
  if (!wasm || wasm.isStopped) return undefined;
  const difference = call.answer === wasm.answer ? 0 : Math.abs(call.answer / wasm.answer - 1);
  return difference <= AGREEMENT ? undefined : `differs from wasm by ${percent(difference)}`;
}

export function findProblems({ machine, steps, records }) {
  const calls = ofKind(records, 'call');
  const problemsOf = (kind, describe) =>
    ofKind(records, kind).flatMap((record) => {
      const problem = describe(record);
      return problem ? [`${record.on}: ${problem}`] : [];
    });
  const isRequired = (name) => machine.flags.backend?.includes(name) ?? name === 'wasm';
  return [
    ...problemsOf('device', ({ on, reason }) => isRequired(on) && reason),
    ...problemsOf('kernel', (check) => !check.passed && kernelProblem(check)),
    ...problemsOf(
      'solution',
      ({ passed, problem, failure, error }) =>
        !passed && `${problem}: ${failure ?? `an error of ${error}`}`,
    ),
    ...problemsOf('call', (call) => {
      const problem = callProblem(call, calls);
      return problem && `${problemOf(call)} ${problem}`;
    }),
    ...steps
      .filter(({ status }) => status === 'failed' || status === 'timed out')
      .map(({ name, status, reason, limit }) =>
        reason ? `${name}: ${reason}` : `${name}: ${status} after ${figure(limit)} s`,
      ),
  ];
}
