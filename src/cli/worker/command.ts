import type { Command } from 'commander';
import { addBackendOptions, parseNumber } from '../options.js';
import type { WorkerFlags } from './flags.js';

/** The default `--cache`: room for an X of 100 million float64 values. */
const CACHE_MEGABYTES = 1000;
/**
 * The default `--lock`: longer than it takes to replace a dead connection, but a short wait after a
 * crash.
 */
const LOCK_SECONDS = 15;

const HELP = `
It runs until it is stopped, and on SIGTERM or Ctrl-C first finishes the jobs in hand.
A password goes in the URL or in FUSEFIT_QUEUE_PASSWORD, and rediss:// means TLS.

Examples:
  fusefit worker --queue redis://host:6379
  fusefit worker --queue rediss://host:6379 --root /mnt/images`;

export function addWorkerCommand(program: Command): void {
  const command = program
    .command('worker')
    .description('take grids and images from a queue, for fit and denoise on other machines')
    .requiredOption('--queue <url>', 'the Redis to listen on, such as redis://host:6379')
    .option('--root <folder>', 'also take images, whose files must all lie under this')
    .option('--cache <megabytes>', 'of data kept between grids', parseNumber, CACHE_MEGABYTES)
    .option('--lock <seconds>', "until a silent worker's job is rerun", parseNumber, LOCK_SECONDS);
  addBackendOptions(command)
    .addHelpText('after', HELP)
    .action(async (flags: WorkerFlags) => {
      const { runWorker } = await import('./run.js');
      await runWorker(flags);
    });
}
