// A worker's side of `Script`.
import { heap, joinRuntime } from '../wasm/runtime.js';
import { claimTask, IS_CANCELLED, type Reply, type Request } from './protocol.js';

declare function listen(onMessage: (message: never) => void): void;
declare function reply(message: unknown): void;

export interface OpenJob<Task, Result> {
  run(task: Task): Promise<Result>;
  close(): void;
}

/** `open` is given a check that throws once the round has been cancelled. */
export function serveScript<Job, Task, Result>(
  open: (job: Job, throwIfCancelled: () => void) => OpenJob<Task, Result>,
): void {
  const jobs = new Map<number, { job: Job; opened?: OpenJob<Task, Result> }>();
  let [worker, words] = [0, new Int32Array() as Int32Array];
  const throwIfCancelled = (): void => {
    if (Atomics.load(words, IS_CANCELLED)) throw new Error('Cancelled');
  };

  async function handle(request: Request<Job, Task>): Promise<void> {
    if (request.kind === 'start') {
      worker = request.worker;
      return joinRuntime(request.runtime);
    }
    const { id } = request;
    if (request.kind === 'close') {
      jobs.get(id)?.opened?.close();
      return void jobs.delete(id);
    }
    const entry = jobs.get(id) ?? { job: request.job as Job };
    jobs.set(id, entry);
    words = request.words;
    // The job's arrays are read only after a task is claimed, since only that shows that the job is
    // still running.
    for (let task; (task = claimTask(words, worker)) !== undefined;) {
      const answer: Reply<Result> = { id, task };
      try {
        heap().refresh();
        entry.opened ??= open(entry.job, throwIfCancelled);
        answer.result = await entry.opened.run(request.tasks[task]);
      } catch {
        // The calling thread runs the task again, and so gets the error itself.
      }
      reply(answer);
    }
  }

  let handled = Promise.resolve();
  listen((request: Request<Job, Task>) => (handled = handled.then(() => handle(request))));
}
