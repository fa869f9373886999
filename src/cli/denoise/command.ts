import type { Command } from 'commander';
import { addSolverOptions, parseNumber } from '../options.js';
import type { DenoiseFlags } from './flags.js';

const EXAMPLES = `
Examples:
  fusefit denoise photo.png -o clean.png
  fusefit denoise scan.tiff --method bar --report scan.html
  fusefit denoise shots/*.jpg -o clean/ --lambda 12`;

export function addDenoiseCommand(program: Command): void {
  const command = program
    .command('denoise')
    .description('remove noise from images, keeping their edges')
    .argument('<images...>', 'PNG, JPEG, WebP or TIFF files')
    .option('-o, --output <path>', 'a file, or a folder (default: NAME-denoised beside each image)')
    .option('--method <name>', 'tv (default), tv-isotropic, or bar for drawings and scans')
    .option('--lambda <strength>', 'in pixel values (default: chosen from the image)', parseNumber)
    .option('--sparsity <strength>', 'also pull values towards zero', parseNumber)
    .option('--color-space <name>', 'opponent (default) or separate')
    .option('--quality <1-100>', 'of JPEG (default: 95) and WebP (default: lossless)', parseNumber)
    .option('--force', 'let an output replace its input');
  addSolverOptions(command)
    .addHelpText('after', EXAMPLES)
    .action(async (inputs: string[], flags: DenoiseFlags) => {
      const { runDenoise } = await import('./run.js');
      await runDenoise(inputs, flags);
    });
}
