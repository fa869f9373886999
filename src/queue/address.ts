// Reads a queue's URL. No message here repeats it, since it may hold a password.
import { isIP } from 'node:net';
import type { RedisOptions } from 'ioredis';
import { FusefitError } from '../core/errors.js';

export const PASSWORD_VARIABLE = 'FUSEFIT_QUEUE_PASSWORD';
const REDIS_PORT = 6379;

export interface Address {
  /** The URL without its user and password. */
  shown: string;
  options: RedisOptions;
}

function parse(text: string): Address | undefined {
  const { protocol, hostname, port, pathname, search, hash, username, password } = new URL(text);
  const isRedis = /^rediss?:$/.test(protocol) && hostname !== '' && /^(\/\d*)?$/.test(pathname);
  if (!isRedis || search || hash) return undefined;
  const host = hostname.replace(/^\[|\]$/g, '');
  const options = {
    host,
    port: Number(port || REDIS_PORT),
    db: Number(pathname.slice(1)),
    username: decodeURIComponent(username) || undefined,
    password: decodeURIComponent(password) || process.env[PASSWORD_VARIABLE] || undefined,
    tls: protocol === 'rediss:' ? { servername: isIP(host) ? undefined : host } : undefined,
  };
  return { shown: `${protocol}//${hostname}:${options.port}${pathname}`, options };
}

export function readAddress(url: string | URL): Address {
  try {
    const address = parse(String(url));
    if (address) return address;
  } catch {
    // Drop the parser's error, which would repeat the URL and any password in it.
  }
  throw new FusefitError(
    'INVALID_OPTION',
    'The queue must be a URL such as redis://host:6379 or rediss://user:password@host:6379/0. Percent-encode any punctuation in a password.',
  );
}
