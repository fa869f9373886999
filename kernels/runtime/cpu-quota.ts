// A container's share of the CPU is a quota on a Linux control group. Node 20 does not count it
// among the available cores, and threads beyond it only wait for each other.
import { importAtRuntime } from './platform.js';

type Read = (path: string) => string;

interface Version {
  /** In /proc/self/cgroup. Captures the path of this process's group. */
  membership: RegExp;
  /** In /proc/self/mountinfo. Captures the group that is mounted, and where. */
  mount: RegExp;
  /** Microseconds of CPU time that a group gets in a period, and of that period. */
  limit(read: Read, folder: string): string[];
}

const VERSIONS: Version[] = [
  {
    membership: /^\d+:(?:[^:\n]*,)?cpu(?:,[^:\n]*)?:(.*)$/m,
    mount: /^\S+ \S+ \S+ (\S+) (\S+) .* - cgroup \S+ (?:\S*,)?cpu(?:,\S*)?$/gm,
    limit: (read, folder) => ['quota', 'period'].map((of) => read(`${folder}/cpu.cfs_${of}_us`)),
  },
  {
    membership: /^0::(.*)$/m,
    mount: /^\S+ \S+ \S+ (\S+) (\S+) .* - cgroup2 /gm,
    limit: (read, folder) => read(`${folder}/cpu.max`).split(' '),
  },
];

/** The names along a path. The list of mounts writes a space or a backslash in octal. */
function namesIn(path: string): string[] {
  return path
    .replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)))
    .split('/')
    .filter(Boolean);
}

/** The folders of this process's group, and of those above it that can be seen: each one limits it. */
function groupFolders(read: Read, { membership, mount }: Version): string[] {
  const path = read('proc/self/cgroup').match(membership)?.[1];
  if (path === undefined) return [];
  const group = path.split('/').filter(Boolean);
  return [...read('proc/self/mountinfo').matchAll(mount)].flatMap(([, mounted, mountPoint]) => {
    const top = namesIn(mounted);
    if (top.some((name, depth) => name !== group[depth])) return [];
    return Array.from({ length: group.length - top.length + 1 }, (_, depth) =>
      [...namesIn(mountPoint), ...group.slice(top.length, top.length + depth)].join('/'),
    );
  });
}

/** How many cores' worth of time this process may use, or Infinity. Node only. */
export async function readCpuQuota(root = '/'): Promise<number> {
  const { readFileSync } = await importAtRuntime<typeof import('node:fs')>('node:fs');
  const read: Read = (path) => {
    try {
      return readFileSync(`${root}/${path}`, 'utf8');
    } catch {
      return '';
    }
  };
  const quotas = VERSIONS.flatMap((version) =>
    groupFolders(read, version).map((folder) => {
      const [time, period] = version.limit(read, folder);
      return Number(time) / Number(period);
    }),
  );
  // A group with no limit says "max" or -1, or has no such file.
  return Math.min(...quotas.filter((quota) => quota > 0));
}
