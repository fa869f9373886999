import type { Command } from 'commander';
import { addSolverOptions, parseNumber, parseNumbers } from '../options.js';
import type { DenoiseFlags } from './flags.js';

const EXAMPLES = `
Examples:
  fusefit denoise photo.jpg --method bar-dct -o clean.jpg
  fusefit denoise photo.png --strength 0.7,2,2
  fusefit denoise cells.tiff --impulses --mask tissue.png
  fusefit denoise scan.tiff --method bar --report scan.html
  fusefit denoise shots/*.jpg -o clean/ --lambda 12`;

const parsePerPlane = (text: string): number | number[] =>
  text.includes(',') ? parseNumbers(text) : parseNumber(text);

export function addDenoiseCommand(program: Command): void {
  const command = program
    .command('denoise')
    .description('remove noise from images, keeping their edges')
    .argument('<images...>', 'PNG, JPEG, WebP or TIFF files')
    .option('-o, --output <path>', 'a file, or a folder (default: NAME-denoised beside each image)')
    .option(
      '--method <name>',
      'tv (default), bar-dct for photographs, tv-isotropic, or bar for drawings',
    )
    .option(
      '--strength <factor>',
      'times the chosen lambda; or one a plane, as 1,2,2',
      parsePerPlane,
    )
    .option('--noise <deviation>', 'of white noise, if known (default: measured)', parseNumber)
    .option('--lambda <value>', 'in pixel values; or one a plane (default: chosen)', parsePerPlane)
    .option('--mask <image>', 'leave out the pixels where this is black')
    .option('--impulses', 'first replace hot, dead and salt-and-pepper pixels')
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
