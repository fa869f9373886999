import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { usageError } from './output.js';

/** Equal for two paths to one file, through links and on disks that ignore case too. */
async function identify(path: string): Promise<string> {
  const stats = await stat(path, { bigint: true }).catch(() => undefined);
  return stats?.isFile() && stats.ino ? `${stats.dev}:${stats.ino}` : resolve(path);
}

export async function isFolder(path: string): Promise<boolean> {
  return /[/\\]$/.test(path) || Boolean((await stat(path).catch(() => undefined))?.isDirectory());
}

/** Refuses, before any work, outputs that are folders or would replace an input or each other. */
export async function checkDestinations(
  inputs: (string | undefined)[],
  outputs: (string | undefined)[],
  remedy = 'Choose another name.',
): Promise<void> {
  const taken = new Map<string, string>();
  for (const input of inputs) {
    if (input) taken.set(await identify(input), `would replace the input ${input}. ${remedy}`);
  }
  for (const output of outputs) {
    if (output === undefined) continue;
    const identity = await identify(output);
    const clash = (await isFolder(output)) ? 'is a folder. Name a file.' : taken.get(identity);
    if (clash) throw usageError(`The output ${output} ${clash}`);
    taken.set(identity, 'would be written twice. Give each file a name of its own.');
  }
}
