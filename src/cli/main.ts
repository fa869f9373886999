#!/usr/bin/env node
import { needsRelaunch, relaunch } from './relaunch.js';

if (needsRelaunch()) {
  await relaunch();
} else {
  const { watchStreams } = await import('./streams.js');
  watchStreams();
  const { runCommand } = await import('./program.js');
  await runCommand(process.argv.slice(2));
}
