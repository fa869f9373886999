// Runs steps one after another, each as a process of its own, within one budget of time.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

/** A step gives a result as a line of JSON behind this mark. Whatever else it prints is its log. */
export const RECORD_MARK = '@record ';
/** Most steps end well before their limit, so each may take this many times its share of what is left. */
const OVERBOOKING = 2;
/** How long to wait for a killed process. One that is stuck in a driver may never end. */
const GRACE_MILLISECONDS = 1000;
const LAST_LINES = 4;

const running = new Set();

/** Kills a child and all the processes that it started, such as Python. */
function kill(child) {
  try {
    process.kill(-child.pid, 'SIGKILL');
  } catch {
    // They have all ended.
  }
}

process.on('exit', () => running.forEach(kill));

function parseRecord(line) {
  try {
    return line.startsWith(RECORD_MARK) ? JSON.parse(line.slice(RECORD_MARK.length)) : undefined;
  } catch {
    // The process died in the middle of the line.
    return undefined;
  }
}

/** Resolves to `{ status }`, which is `done`, `failed` or `timed out`, with the `reason` for a failure. */
export async function runStep({ command: [program, ...words], env }, seconds, { onRecord, onLog }) {
  const child = spawn(program, words, {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
  });
  running.add(child);
  const log = [];
  const outputs = [child.stdout, child.stderr].map((input) =>
    createInterface({ input }).on('line', (line) => {
      const record = parseRecord(line);
      if (record) return onRecord(record);
      log.push(line);
      onLog(line);
    }),
  );
  const allRead = Promise.all(outputs.map((output) => once(output, 'close')));

  const failed = (how) => ({
    status: 'failed',
    reason: [how, ...log.slice(-LAST_LINES)].join('\n'),
  });
  const after = (milliseconds) => sleep(milliseconds, undefined, { ref: false });
  const ending = once(child, 'exit').then(
    ([code, signal]) => signal ?? code,
    (error) => error.message,
  );
  const end = await Promise.race([ending, after(1000 * seconds)]);
  kill(child);
  await Promise.race([allRead, sleep(GRACE_MILLISECONDS)]);
  for (const handle of [child, child.stdout, child.stderr]) handle.unref?.();
  running.delete(child);
  if (end === undefined) return { status: 'timed out' };
  return end === 0 ? { status: 'done' } : failed(`It ended with ${end}.`);
}

/**
 * Runs `{ name, weight, prepare(seconds) }` in order, where `prepare` gives what `runStep` takes. Time that
 * a step leaves goes to those after it, and one that would get under `leastSeconds` is left out.
 */
export async function runSteps(steps, { seconds, leastSeconds = 0 }, { onRecord, onLog, onEnd }) {
  const deadline = performance.now() + 1000 * seconds;
  for (const [index, { name, weight, prepare }] of steps.entries()) {
    const start = performance.now();
    const weights = steps.slice(index).reduce((sum, step) => sum + step.weight, 0);
    const left = (deadline - start) / 1000;
    // The share is capped, so that a step that hangs leaves time for those after it.
    const share = Math.min((OVERBOOKING * weight) / weights, (1 + weight / weights) / 2);
    const limit = Math.min(Math.max(share * left, leastSeconds), left);
    const outcome =
      limit > 0 && limit >= leastSeconds
        ? await runStep(prepare(limit), limit, {
            onRecord: (record) => onRecord({ step: name, ...record }),
            onLog: (line) => onLog(`[${name}] ${line}`),
          })
        : { status: 'no time left' };
    onEnd({ name, ...outcome, seconds: (performance.now() - start) / 1000, limit });
  }
}
