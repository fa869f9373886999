// Calls between two threads. A FusefitError keeps its class, which structured cloning alone would
// lose.
import type { MessagePort, Worker } from 'node:worker_threads';
import { FusefitError, type FusefitErrorCode } from '../../core/errors.js';

type Functions = Record<string, (...args: never[]) => unknown>;

export type Call<Theirs extends Functions> = <Name extends keyof Theirs & string>(
  name: Name,
  ...args: Parameters<Theirs[Name]>
) => Promise<Awaited<ReturnType<Theirs[Name]>>>;

interface Request {
  id: number;
  name: string;
  args: never[];
}

interface Reply {
  id: number;
  value?: unknown;
  error?: { message: string; stack?: string; code?: FusefitErrorCode };
}

async function answer(ours: Functions, { id, name, args }: Request): Promise<Reply> {
  try {
    return { id, value: await ours[name](...args) };
  } catch (thrown) {
    const { message, stack } = thrown instanceof Error ? thrown : new Error(String(thrown));
    const code = thrown instanceof FusefitError ? thrown.code : undefined;
    return { id, error: { message, stack, code } };
  }
}

function valueOf({ value, error }: Reply): unknown {
  if (!error) return value;
  const { message, stack, code } = error;
  throw Object.assign(code ? new FusefitError(code, message) : new Error(message), { stack });
}

/** Offers `ours` to the thread behind `port`, and returns how to call what that offers. */
export function exchangeCalls<Theirs extends Functions>(
  port: MessagePort | Worker,
  ours: Functions,
): Call<Theirs> {
  const waiting = new Map<number, (reply: Reply) => void>();
  let count = 0;
  port.on('message', async (message: Request | Reply) => {
    if ('name' in message) return port.postMessage(await answer(ours, message));
    waiting.get(message.id)?.(message);
    waiting.delete(message.id);
  });
  const call = (name: string, ...args: unknown[]): Promise<unknown> =>
    new Promise<Reply>((resolve) => {
      waiting.set(++count, resolve);
      port.postMessage({ id: count, name, args });
    }).then(valueOf);
  return call as Call<Theirs>;
}
