// Runs this process's command line. `main.ts` loads it, bundled with all that it imports.
import { runCommand } from './program.js';
import { watchStreams } from './streams.js';

watchStreams();
await runCommand(process.argv.slice(2));
