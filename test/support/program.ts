import { spawnSync } from 'node:child_process';

/** Runs Node, under `ulimit -v` if `gigabytes` is given. What it imports of fusefit is the build. */
export function runNode(args, { gigabytes = 0, ...options } = {}) {
  const limited = ['sh', '-c', `ulimit -v ${gigabytes * 1e6} && exec "$@"`, 'sh'];
  const [command, ...rest] = [...(gigabytes ? limited : []), process.execPath, ...args];
  const { status, stdout, stderr } = spawnSync(command, rest, {
    encoding: 'utf8',
    timeout: 120_000,
    ...options,
  });
  return { status, output: stdout + stderr };
}

export function runProgram(body, { flags = [], ...options } = {}) {
  return runNode([...flags, '--input-type=module', '-e', body], options);
}
