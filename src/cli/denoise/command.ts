import type { Command } from 'commander';
import { addQueueOptions, parseNumber } from '../options.js';
import type { DenoiseFlags } from './flags.js';
import { addFileOptions, addStrengthOptions, imageCommand } from './image-options.js';

const EXAMPLES = `
Examples:
  fusefit denoise photo.jpg --method bar-dct -o clean.jpg
  fusefit denoise photo.png --strength 0.7,2,2
  fusefit denoise cells.tiff --impulses --mask tissue.png
  fusefit denoise scan.tiff --method bar --report scan.html
  fusefit denoise stack.tif --stack volume --spacing 0.5,0.1,0.1
  fusefit denoise dicom-folder/ -o scan.nii.gz
  fusefit denoise shots/ -o clean/ --lambda 12`;

export function addDenoiseCommand(program: Command): void {
  const command = imageCommand(program, 'denoise', 'denoised')
    .description('remove noise from images, keeping their edges')
    .option(
      '--method <name>',
      'tv (default), bar-dct for photographs, tv-isotropic, or bar for drawings',
    );
  addStrengthOptions(command)
    .option('--noise-model <name>', 'auto (default), gaussian, poisson for counts, or speckle')
    .option('--sparsity <strength>', 'also pull values towards zero', parseNumber);
  addFileOptions(command, 'volume (default for tv and bar on a z axis) or planes');
  addQueueOptions(command)
    .option('--root <folder>', "the workers' root here, if they have it at another path")
    .addHelpText('after', EXAMPLES)
    .action(async (inputs: string[], flags: DenoiseFlags) => {
      const { runImages } = await import('./run.js');
      await runImages(inputs, flags);
    });
}
