// What the queue needs of a Redis server, and what its refusals mean.
// The client's errors are never kept as a cause: they hold the command, and so a password.
import type { Redis } from 'ioredis';
import { PASSWORD_VARIABLE } from './address.js';
import { KEYS } from './protocol.js';

/** The first version with streams. */
const OLDEST_REDIS = 5;

/**
 * Temporary refusals, which a failover or a restart ends. A script's error has the code in its
 * middle.
 */
const TEMPORARY_STATES: [RegExp, string][] = [
  [/\b(READONLY|MASTERDOWN|UNBLOCKED)\b/, 'it is a read-only replica'],
  [/\bLOADING\b/, 'it is loading its data'],
  [/\bNOREPLICAS\b/, 'it has too few replicas to take writes'],
];

const FORBIDDEN = /NOPERM|ACL failure|user executing the script|unknown (Redis )?command/i;
const CLUSTER = /^(CROSSSLOT|MOVED|ASK|CLUSTERDOWN)\b|in cluster mode/;

export const temporaryState = ({ message }: Error): string | undefined =>
  TEMPORARY_STATES.find(([pattern]) => pattern.test(message))?.[1];

/** A server that does not know a command repeats its arguments, and a script adds its hash. */
export const reasonOf = ({ message, code }: NodeJS.ErrnoException): string =>
  (message || `${code}`).replace(/,? with args.*|\.? script: .*|\.$/s, '');

/** The cause and the remedy of a refusal that trying again cannot end. */
export function lastingRefusal(error: Error): string | undefined {
  if (CLUSTER.test(error.message))
    return 'it is a node of a Redis Cluster, and the queue needs all its keys on one server. Use a Redis with cluster mode off.';
  if (FORBIDDEN.test(error.message))
    return `${reasonOf(error)}. Allow that on the server. For a user, these ACL rules are enough: ~fusefit:* +@all -@dangerous`;
  if (/WRONGPASS|NOAUTH/.test(error.message))
    return `${reasonOf(error)}. Give its password in the URL or in ${PASSWORD_VARIABLE}.`;
  return undefined;
}

/** A write to two keys that changes nothing. A replica or a cluster answers PING, but refuses this. */
export const heartbeat = (client: Redis): Promise<unknown> => client.unlink(KEYS.absent);

/** Returns why this server cannot hold a queue, or throws its refusal. */
export async function findUnfitness(
  client: Redis,
  warn: (problem: string) => void,
): Promise<string | undefined> {
  // Not every user may run INFO, so nothing depends on it.
  const info = await client.info().catch(() => '');
  const field = (name: string): string => new RegExp(`^${name}:(.*)`, 'm').exec(info)?.[1] ?? '';
  const [version, policy] = [field('redis_version'), field('maxmemory_policy')];
  if (/^\w+_mode:sentinel/m.test(info))
    return 'it is a Sentinel, which holds no data. Give the address of the primary.';
  if (parseInt(version) < OLDEST_REDIS)
    return `it is of version ${version}. Use ${OLDEST_REDIS} or later.`;
  await heartbeat(client);
  await client.eval('return 1', 0);
  if (policy && policy !== 'noeviction')
    warn(`may drop jobs, since its maxmemory-policy is ${policy}. Set that to noeviction.`);
  return undefined;
}
