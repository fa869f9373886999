#!/usr/bin/env node
import { needsRelaunch, relaunch } from './relaunch.js';

if (needsRelaunch()) {
  await relaunch();
} else {
  // A reader that has seen enough, such as `head`, is no failure.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
  const { runCommand } = await import('./program.js');
  await runCommand(process.argv.slice(2));
}
