// Nothing imported here loads TensorFlow.js or a parser: each command does that once it runs.
import { Command, CommanderError } from 'commander';
import { RELEASE } from '../queue/release.js';
import { addBackendsCommand } from './backends/command.js';
import { addDeblurCommand } from './deblur/command.js';
import { addDenoiseCommand } from './denoise/command.js';
import { addFillCommand } from './fill/command.js';
import { addFitCommand } from './fit/command.js';
import { EXIT, fail, print } from './output.js';
import { addPredictCommand } from './predict/command.js';
import { addSegmentCommand } from './segment/command.js';
import { addWorkerCommand } from './worker/command.js';

const EXAMPLES = `
Examples:
  fusefit denoise photo.png -o clean.png
  fusefit deblur photo.png --psf gaussian:1.5
  fusefit fill dem.tif
  fusefit segment cgh.csv --column array1 --group chromosome
  fusefit fit data.csv --response y --penalty fused-lasso --model model.json
  fusefit predict model.json new.csv
  fusefit worker --queue redis://host:6379
  fusefit backends --check

Exit codes: 0 done, 1 failed or not converged, 2 bad usage or input.`;

/** Runs one command line, and leaves its result in `process.exitCode`. */
export async function runCommand(args: string[]): Promise<void> {
  const program = new Command('fusefit')
    .description('Denoise images, segment signals, and fit the fused lasso and its relatives.')
    .version(RELEASE)
    .addHelpText('after', EXAMPLES)
    .showHelpAfterError('Add --help to see the options.')
    .configureOutput({
      writeOut: print,
      // A mistyped flag is repeated with its value, which may be a URL with a password.
      outputError: (text, write) => write(text.replace(/:\/\/.*@/, '://')),
    })
    .exitOverride();
  addDenoiseCommand(program);
  addDeblurCommand(program);
  addFillCommand(program);
  addSegmentCommand(program);
  addFitCommand(program);
  addPredictCommand(program);
  addWorkerCommand(program);
  addBackendsCommand(program);
  try {
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) fail(error);
    else if (error.exitCode !== 0) process.exitCode = EXIT.badInput;
  }
}
