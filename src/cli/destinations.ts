import { type BigIntStats, fstatSync } from 'node:fs';
import { realpath, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { isStreamPath } from '../io/files.js';
import { filesBehind } from '../io/plink.js';
import { STANDARD_INPUT } from './options.js';
import { usageError } from './output.js';

function fileIdentity(stats?: BigIntStats): string | undefined {
  return stats?.isFile() && stats.ino ? `${stats.dev}:${stats.ino}` : undefined;
}

/** The file that the shell has put behind standard input or output, if it is one. */
function redirectedFile(descriptor: 0 | 1): string | undefined {
  try {
    return fileIdentity(fstatSync(descriptor, { bigint: true }));
  } catch {
    // On Windows, a process may have no such stream.
    return undefined;
  }
}

/** Where a path leads once its missing folders are made, as a write makes them. */
async function follow(path: string): Promise<string> {
  const parent = dirname(path);
  return realpath(path).catch(async () =>
    parent === path ? resolve(path) : join(await follow(parent), basename(path)),
  );
}

/** Equal for two paths to one file, through links and on disks that ignore case too. */
async function identify(path: string): Promise<string> {
  const real = await follow(path);
  return fileIdentity(await stat(real, { bigint: true }).catch(() => undefined)) ?? real;
}

export async function isFolder(path: string): Promise<boolean> {
  return /[/\\]$/.test(path) || Boolean((await stat(path).catch(() => undefined))?.isDirectory());
}

/**
 * Refuses, before any work, outputs that are folders or would replace an input or each other.
 * A file that the shell has redirected counts as any other.
 */
export async function checkDestinations(
  inputs: (string | undefined)[],
  outputs: (string | undefined)[],
  remedy = 'Choose another name.',
): Promise<void> {
  const taken = new Map<string | undefined, string>();
  for (const input of inputs.flatMap((path) => (path ? filesBehind(path) : []))) {
    const piped = input === STANDARD_INPUT ? redirectedFile(0) : undefined;
    const name = piped ? 'file on standard input' : `input ${input}`;
    taken.set(piped ?? (await identify(input)), `would replace the ${name}. ${remedy}`);
  }
  const printed = redirectedFile(1);
  if (taken.has(printed)) {
    throw usageError('Standard output goes to a file that is an input. Send it to another.');
  }
  for (const output of outputs) {
    if (output === undefined) continue;
    const identity = await identify(output);
    const clash = (await isFolder(output)) ? 'is a folder. Name a file.' : taken.get(identity);
    if (clash) throw usageError(`The output ${output} ${clash}`);
    if (identity === printed && !isStreamPath(output)) {
      throw usageError(
        `Standard output goes to the output ${output} too. Send it to another file.`,
      );
    }
    taken.set(identity, 'would be written twice. Give each file a name of its own.');
  }
}
