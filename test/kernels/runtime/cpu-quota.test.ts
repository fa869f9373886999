import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readCpuQuota } from '../../../kernels/runtime/cpu-quota.js';
import { temporaryFolder } from '../../support/folder.js';
import { runProgram } from '../../support/program.js';

const pathOf = temporaryFolder();
let machines = 0;

/** A folder with the /proc and /sys of a machine. The files' paths start from /sys/fs/cgroup. */
function machine(groups, mounts, files) {
  const root = String(machines++);
  const write = (path, text) => {
    mkdirSync(dirname(pathOf(`${root}/${path}`)), { recursive: true });
    pathOf(`${root}/${path}`, `${text}\n`);
  };
  write('proc/self/cgroup', groups.join('\n'));
  write(
    'proc/self/mountinfo',
    ['22 1 8:1 / / rw shared:1 - ext4 /dev/sda1 rw', ...mounts].join('\n'),
  );
  for (const [path, text] of Object.entries(files)) write(`sys/fs/cgroup/${path}`, text);
  return pathOf(root);
}

const mountV2 = (at = '') => `30 22 0:26 / /sys/fs/cgroup${at} rw shared:4 - cgroup2 cgroup2 rw`;
const mountV1 = (controllers, group = '/') =>
  `31 22 0:27 ${group} /sys/fs/cgroup/${controllers} ro,nosuid - cgroup cgroup rw,${controllers}`;
const quotaV1 = (folder, quota, period = 100000) => ({
  [`${folder}/cpu.cfs_quota_us`]: quota,
  [`${folder}/cpu.cfs_period_us`]: period,
});

describe('the CPU quota', () => {
  it.each([
    ['a container', '/', { 'cpu.max': '250000 100000' }, 2.5],
    ['no limit', '/', { 'cpu.max': 'max 100000' }, Infinity],
    [
      'a tighter parent',
      '/a/b/c',
      { 'a/cpu.max': '100000 50000', 'a/b/cpu.max': '800000 100000' },
      2,
    ],
    [
      'a tighter child',
      '/a/b:c',
      { 'a/cpu.max': '800000 100000', 'a/b:c/cpu.max': '50000 100000' },
      0.5,
    ],
    [
      "another's limit",
      '/a',
      { 'b/cpu.max': '100000 100000', 'a/b/cpu.max': '1 100000' },
      Infinity,
    ],
    ['a damaged file', '/', { 'cpu.max': '100000' }, Infinity],
  ])('is read from cgroup v2: %s', async (_, group, files, cores) => {
    expect(await readCpuQuota(machine([`0::${group}`], [mountV2()], files))).toBe(cores);
  });

  it.each([
    ['no limit', '/', '/', quotaV1('cpu,cpuacct', -1), Infinity],
    ['a container', '/docker/1f', '/docker/1f', quotaV1('cpu,cpuacct', 150000, 50000), 3],
    ['a group in a container', '/a b/job', '/a\\040b', quotaV1('cpu,cpuacct/job', 400000), 4],
    [
      'a tighter parent',
      '/a/b',
      '/',
      { ...quotaV1('cpu,cpuacct/a', 200000), ...quotaV1('cpu,cpuacct/a/b', -1) },
      2,
    ],
    ["another's mount", '/a', '/b', quotaV1('cpu,cpuacct', 100000), Infinity],
  ])('is read from cgroup v1, beside an idle v2: %s', async (_, group, mounted, files, cores) => {
    const groups = ['5:cpuset:/other', `4:cpu,cpuacct:${group}`, '0::/'];
    const mounts = [mountV1('cpuset'), mountV1('cpu,cpuacct', mounted), mountV2('/unified')];
    const decoy = quotaV1('cpuset', 1000);
    expect(await readCpuQuota(machine(groups, mounts, { ...files, ...decoy }))).toBe(cores);
  });

  it('is absent on a system without control groups', async () => {
    expect(await readCpuQuota(pathOf('nothing'))).toBe(Infinity);
  });

  it.each([
    ['350000', '3 threads'],
    ['20000', '1 thread'],
    ['6400000', '32 threads'],
  ])('of %s µs in 100 ms on 32 cores gives %s', (quota, threads) => {
    const root = machine(['0::/'], [mountV2()], { 'cpu.max': `${quota} 100000` });
    const { output } = runProgram(`
      import fs from 'node:fs';
      import { syncBuiltinESMExports } from 'node:module';
      import os from 'node:os';
      const { readFileSync } = fs;
      const mocked = (path) => (/^\\/+(proc|sys)\\//.test(path) ? ${JSON.stringify(root)} + path : path);
      fs.readFileSync = (path, options) => readFileSync(mocked(path), options);
      os.availableParallelism = () => 32;
      syncBuiltinESMExports();
      const { useBackend } = await import('fusefit');
      console.log((await useBackend('wasm')).device);`);
    expect(output).toBe(`WebAssembly SIMD, ${threads}\n`);
  });
});
