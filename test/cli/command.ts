import { expect, vi } from 'vitest';
import { runCommand } from '../../src/cli/program.js';

/** Runs a command line in this process. A value put into the template stays one argument. */
export async function fusefit(parts: TemplateStringsArray, ...values: string[]) {
  const args = parts.flatMap((part, at) => [
    ...part.split(' ').filter(Boolean),
    ...values.slice(at, at + 1),
  ]);
  const written = { stdout: '', stderr: '' };
  const spies = (['stdout', 'stderr'] as const).map((name) =>
    vi.spyOn(process[name], 'write').mockImplementation((text) => Boolean((written[name] += text))),
  );
  try {
    await runCommand(args);
    return { ...written, code: process.exitCode ?? 0 };
  } finally {
    process.exitCode = undefined;
    spies.forEach((spy) => spy.mockRestore());
  }
}

export async function jsonOf(run: ReturnType<typeof fusefit>) {
  const { code, stdout, stderr } = await run;
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

export async function expectRefusal(run: ReturnType<typeof fusefit>, message: RegExp) {
  expect(await run).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
}
