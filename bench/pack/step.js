// node step.js TASK: one step, in a process of its own. It prints each result as soon as it has it.
import { fileURLToPath } from 'node:url';
import definitions from 'tensor-kernels';
import { finishQueued } from '../../kernels/runtime/pace.js';
import { checkActiveBackend } from '../../src/cli/backends/check.js';
import { useBackend } from '../../src/index.js';
import { checkKernels } from './kernels/check.js';
import { SMALL_JOBS } from './kernels/small-jobs.js';
import { RECORD_MARK } from './runner.js';
import { timeBaseline } from './steps/baseline.js';
import { timeCalls } from './steps/calls.js';
import { startPython } from './steps/python.js';
import { measureRates } from './steps/rates.js';

const task = JSON.parse(process.argv[2]);

/**
 * Each handler takes the task, merged with the started backend's details, and a function that
 * reports records.
 */
const ON_BACKEND = {
  backend: (_, report) => report({}),
  kernels: ({ on }, report) => checkKernels(on, definitions, SMALL_JOBS, report),
  async solutions(_, report) {
    for (const check of await checkActiveBackend()) report({ kind: 'solution', ...check });
  },
  rates: measureRates,
  calls: timeCalls,
};
const IN_PYTHON = {
  library: (_, report) => report({}),
  'library-rates': async ({ ask }, report) =>
    report({ kind: 'rates', ...(await ask({ task: 'rates' })) }),
  baseline: timeBaseline,
};

const print = (record) => console.log(RECORD_MARK + JSON.stringify(record));

const script = fileURLToPath(new URL('baselines/serve.py', import.meta.url));
const starting = task.kind in IN_PYTHON ? startPython(script, task.on) : useBackend(task.on);
try {
  const started = await starting;
  const label = { on: task.on, device: started.device, isGpu: started.isGpu };
  const run = ON_BACKEND[task.kind] ?? IN_PYTHON[task.kind];
  await run({ ...task, ...started }, (record) => print({ ...label, ...record }));
  // A stopped call leaves work queued, and Dawn can crash if the process exits under it.
  await finishQueued();
} catch (error) {
  if (task.kind === 'backend' || task.kind === 'library') print({ reason: error.message });
  else {
    // The report shows a failed step's last lines, and the log has the rest.
    console.error(error, `\n${error.message}`);
    process.exitCode = 1;
  }
}
// A device, or Python, would keep the process alive.
process.stdout.write('', () => process.stderr.write('', () => process.exit()));
