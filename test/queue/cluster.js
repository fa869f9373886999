// A Redis on loopback, and real processes of the built command around it. The benchmark uses it too.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import Redis from 'ioredis';

const MAIN = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

class Child {
  stdout = '';
  stderr = '';

  constructor(command, args, options) {
    // A group of its own, so that a kill also reaches a command that has relaunched itself.
    this.process = spawn(command, args, { ...options, detached: true });
    for (const name of ['stdout', 'stderr'])
      this.process[name].setEncoding('utf8').on('data', (text) => (this[name] += text));
    this.ended = once(this.process, 'close').then(([status, signal]) => {
      this.hasEnded = true;
      return { status, signal, stdout: this.stdout, stderr: this.stderr };
    });
  }

  async says(pattern) {
    await until(() => this.hasEnded || pattern.test(this.stdout + this.stderr));
    if (pattern.test(this.stdout + this.stderr)) return this;
    throw new Error(`It ended without saying ${pattern}:\n${this.stdout}${this.stderr}`);
  }

  kill(signal = 'SIGKILL') {
    const { pid, exitCode, signalCode } = this.process;
    if (exitCode === null && signalCode === null) process.kill(-pid, signal);
    return this.ended;
  }
}

export async function until(isMet) {
  while (!(await isMet())) await new Promise((resolve) => setTimeout(resolve, 10));
}

export class Cluster {
  password = 'open/sesame';
  folder = mkdtempSync(join(tmpdir(), 'fusefit-queue-'));
  children = [];

  /** `more` are further arguments of redis-server. */
  async start({ persists = true, more = [] } = {}) {
    const isFirst = !this.port;
    this.port ??= await freePort();
    const { port, password, folder } = this;
    const settings = { bind: '127.0.0.1', port, dir: folder, requirepass: password, save: '' };
    const args = Object.entries({ ...settings, appendonly: persists ? 'yes' : 'no' });
    const flags = args.flatMap(([name, value]) => [`--${name}`, `${value}`]);
    this.redis = new Child('redis-server', [...flags, ...more]);
    try {
      await this.redis.says(/Ready to accept/);
    } catch (error) {
      // Another test may take the port first, and cluster mode needs a second one, 10,000 higher.
      if (!isFirst || !/already in use|port number too high/i.test(error.message)) throw error;
      this.port = undefined;
      return this.start({ persists, more });
    }
    this.url = `redis://:${encodeURIComponent(password)}@127.0.0.1:${port}`;
    this.client ??= new Redis(this.url, { retryStrategy: () => 50, enableReadyCheck: false }).on(
      'error',
      () => {},
    );
    return this;
  }

  command(args, { main = MAIN, ...options } = {}) {
    const child = new Child(process.execPath, [main, ...args], options);
    this.children.push(child);
    return child;
  }

  worker(args = [], { url = this.url, ...options } = {}) {
    const usual = ['worker', '--queue', url, '--backend', 'wasm', '--threads', '1'];
    return this.command([...usual, ...args], options).says(/Listening/);
  }

  async figure(name) {
    return Number(new RegExp(`^${name}:([\\d.]+)`, 'm').exec(await this.client.info('all'))[1]);
  }

  async killCommands() {
    await Promise.all(this.children.splice(0).map((child) => child.kill()));
  }

  async stop() {
    this.client?.disconnect();
    await Promise.all([this.killCommands(), this.redis?.kill()]);
    rmSync(this.folder, { recursive: true, force: true });
  }
}
