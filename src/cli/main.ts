#!/usr/bin/env node
import { runBundle } from './load.js';
import { needsRelaunch, relaunch } from './relaunch.js';

if (needsRelaunch()) await relaunch();
else await runBundle(new URL('../../bundle/command.cjs', import.meta.url));
