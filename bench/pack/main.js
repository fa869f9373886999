// The pack's command: finds what runs here, runs the steps, and prints the report.
import { readFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Command, InvalidArgumentError, Option } from 'commander';
import { discover } from './discover.js';
import { readPhotograph } from './inputs.js';
import { valuesIn } from './jobs.js';
import { planSteps, selectSteps } from './plan.js';
import { formatReport } from './report/index.js';
import { findProblems } from './report/problems.js';
import { ResultFiles } from './results.js';
import { runStep, runSteps } from './runner.js';

const PACK = fileURLToPath(new URL('.', import.meta.url));
const BACKENDS = ['cuda', 'webgpu', 'wasm'];
const LIBRARIES = ['torch', 'cupy'];
/** Leaves half a minute of the eight for processes that are slow to die. */
const BUDGET_SECONDS = 450;
/** Node, TensorFlow.js and a device need about this long to do anything. */
const LEAST_SECONDS = 5;
/** Importing PyTorch from a cold disk can take most of this. All probes together get a quarter of the budget. */
const PROBE_SECONDS = 40;

function positiveNumber(text) {
  if (Number(text) > 0 && Number(text) < 1e6) return Number(text);
  throw new InvalidArgumentError('It must be a positive number, below a million.');
}

const program = new Command('run')
  .description('Checks and times fusefit on this machine. README.md explains the report.')
  .option('--quick', 'only the smallest sizes: shows that everything works, and no speed')
  .option('--out <folder>', 'for results.json, report.txt and log.txt', 'fusefit-results')
  .option('--photo <file>', 'a photograph to denoise, in place of a simulated one')
  .addOption(
    new Option('--backend <names...>', 'only these').choices([...BACKENDS, 'cpu', ...LIBRARIES]),
  )
  .option('--only <steps...>', 'only the steps with these words, such as kernels or "calls tv"')
  .option('--under <command>', 'runs each step under it, such as compute-sanitizer')
  .option('--seconds <number>', 'the time for the whole run', positiveNumber, BUDGET_SECONDS)
  .parse();
const flags = program.opts();
const photo = flags.photo && resolve(flags.photo);
const secondsGone = () => performance.now() / 1000;
const stepsFor = (names) =>
  selectSteps(
    planSteps(
      names.filter((name) => !LIBRARIES.includes(name)),
      names.filter((name) => LIBRARIES.includes(name)),
    ),
    flags.only,
  );

const wanted = [...new Set(flags.backend ?? [...BACKENDS, ...LIBRARIES])].filter(
  (name) => stepsFor([name]).length > 0,
);
if (wanted.length === 0) {
  const names = planSteps(BACKENDS, LIBRARIES).map(({ name }) => name);
  program.error(`No step has those words. There are: ${names.join(', ')}.`);
}
if (photo) await readPhotograph(photo).catch(({ message }) => program.error(`--photo: ${message}`));

const machine = {
  processor: cpus()[0]?.model,
  cores: availableParallelism(),
  gibibytes: Math.round(totalmem() / 2 ** 30),
  node: process.versions.node,
  commit: JSON.parse(readFileSync(join(PACK, 'package.json'), 'utf8')).commit,
  date: new Date().toISOString(),
  flags,
};
let files;
try {
  files = new ResultFiles(flags.out, machine, formatReport);
} catch ({ message }) {
  program.error(`--out: ${message}`);
}
const { results } = files;
// An exit, unlike a signal, lets the runner end the step in progress.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));

const commandFor = (task) => [process.execPath, join(PACK, 'step.js'), JSON.stringify(task)];

async function probe(on, env) {
  const seconds = Math.min(PROBE_SECONDS, flags.seconds / 4 - secondsGone());
  if (seconds <= 0) return { reason: 'There was no time left to try it.' };
  const command = commandFor({ kind: LIBRARIES.includes(on) ? 'library' : 'backend', on });
  let found;
  const { status, reason = status } = await runStep({ command, env }, seconds, {
    onRecord: (record) => (found = record),
    onLog: (line) => files.onLog(`[starting ${on}] ${line}`),
  });
  return found ?? { reason };
}

/** The calls of a job that have been finished so far. */
const callsOf = (job) =>
  results.records.filter(
    (record) => record.kind === 'call' && record.job === job && record.problem,
  );

function prepare(task, { env }, seconds) {
  const calls = callsOf(task.job);
  const command = commandFor({
    ...task,
    photo,
    isQuick: flags.quick,
    deadline: Date.now() + 1000 * seconds,
    reachedOnGpu: Math.max(0, ...calls.map(({ isGpu, size }) => (isGpu ? valuesIn(size) : 0))),
    resultsFile: resolve(flags.out, 'results.json'),
  });
  return { command: [...(flags.under?.trim().split(/\s+/) ?? []), ...command], env };
}

const found = await Promise.all(wanted.map((name) => discover(name, probe, PACK)));
for (const { name, ...rest } of found) files.onRecord({ ...rest, kind: 'device', on: name });
const usable = found.filter(({ device }) => device).sort((a, b) => b.isGpu - a.isGpu);
const steps = stepsFor(usable.map(({ name }) => name)).map(({ task, ...step }) => {
  const place = usable.find(({ name }) => name === task.on);
  return { ...step, prepare: (seconds) => prepare(task, place, seconds) };
});

await runSteps(
  steps,
  { seconds: flags.seconds - secondsGone(), leastSeconds: LEAST_SECONDS },
  {
    ...files,
    onEnd(step) {
      files.onEnd(step);
      console.error(`${step.name}: ${step.status}, ${step.seconds.toFixed(1)} s`);
    },
  },
);
console.log(`\n${formatReport(results)}\n\nWritten to ${resolve(flags.out)}`);
process.exitCode = findProblems(results).length > 0 ? 1 : 0;
