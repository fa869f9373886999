// A file is written as a hidden part beside its target, and then renamed. A killed process leaves its
// part behind, so the name says what it was for and who wrote it.
import { createHash, randomUUID } from 'node:crypto';
import { readdir, readlink, realpath, rm, stat } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { groupBy } from '../core/group-by.js';

const PART = /^\.fusefit-(?:(?<target>\w+)\.(?<machine>\w+)\.(?<pid>\d+)\.)?[\da-f-]{36}\.part$/;
/** After a day without a write, a part file counts as abandoned, whoever wrote it. */
const ABANDONED_MILLISECONDS = 24 * 3600 * 1000;
/** A folder with more entries is swept only once, or a batch would take quadratic time. */
const CROWDED_ENTRIES = 1000;

const crowdedFolders = new Set<string>();

const ignore = (): undefined => undefined;
const tag = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 16);

/** Containers may share a host's name and not its process ids. */
async function thisMachine(): Promise<string> {
  return tag(`${hostname()} ${await readlink('/proc/self/ns/pid').catch(ignore)}`);
}

export async function partPath(target: string): Promise<string> {
  const fields = [tag(basename(target)), await thisMachine(), process.pid, randomUUID()];
  return join(dirname(target), `.fusefit-${fields.join('.')}.part`);
}

function hasEnded(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}

/** Removes the parts whose writers are gone, and any of the `superseded` names. It never fails. */
export async function sweepParts(folder: string, superseded: string[] = []): Promise<void> {
  if (crowdedFolders.has(folder) && superseded.length === 0) return;
  const names = (await readdir(folder).catch(ignore)) ?? [];
  if (names.length > CROWDED_ENTRIES) crowdedFolders.add(folder);
  const targets = new Set(superseded.map(tag));
  let machine: string | undefined;
  for (const name of names) {
    const part = PART.exec(name)?.groups;
    if (!part) continue;
    const path = join(folder, name);
    const isAbandoned =
      targets.has(part.target) ||
      (part.machine === (machine ??= await thisMachine()) && hasEnded(Number(part.pid))) ||
      (await stat(path).then(
        ({ mtimeMs }) => Date.now() - mtimeMs > ABANDONED_MILLISECONDS,
        ignore,
      ));
    if (isAbandoned) await rm(path).catch(ignore);
  }
}

/** For a caller who knows that no writer of these files is still wanted, on any machine. */
export async function removePartsOf(files: string[]): Promise<void> {
  const targets = await Promise.all(files.map((file) => realpath(file).catch(() => file)));
  for (const [folder, paths] of groupBy(targets, dirname))
    await sweepParts(
      folder,
      paths.map((path) => basename(path)),
    );
}
