// The other end of baselines/serve.py: each request is a line of JSON, followed by its arrays' bytes.
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';

/** Gives `{ device, isGpu, ask }`, where `ask(request, arrays)` resolves to the reply. */
export async function startPython(script, library) {
  const interpreter = process.env.PYTHON ?? 'python3';
  const python = spawn(interpreter, ['-B', script, library], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  let failure = `${interpreter} ended without an answer.`;
  python.on('error', ({ message }) => (failure = `${message}. Set PYTHON to the interpreter.`));
  // If it has died, the missing reply says so.
  python.stdin.on('error', () => {});
  const lines = createInterface({ input: python.stdout })[Symbol.asyncIterator]();

  async function nextReply() {
    const { value, done } = await lines.next();
    const reply = done ? { failure } : JSON.parse(value);
    if (reply.failure) throw new Error(reply.failure);
    return reply;
  }

  function ask(request, arrays = {}) {
    const layouts = Object.entries(arrays).map(([name, { data, shape }]) => {
      const dtype = data.constructor.name.replace('Array', '').toLowerCase();
      return { name, shape, dtype };
    });
    python.stdin.write(`${JSON.stringify({ ...request, arrays: layouts })}\n`);
    for (const { data } of Object.values(arrays)) {
      python.stdin.write(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
    }
    return nextReply();
  }

  return { ...(await nextReply()), ask };
}
