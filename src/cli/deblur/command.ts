import { type Command, InvalidArgumentError } from 'commander';
import type { Psf } from '../../denoise/image/deblur/types.js';
import type { DenoiseFlags } from '../denoise/flags.js';
import {
  addFileOptions,
  addStrengthOptions,
  imageCommand,
  parseLevel,
} from '../denoise/image-options.js';
import { parseNumbers } from '../options.js';

const EXAMPLES = `
Examples:
  fusefit deblur photo.jpg --psf motion:15,30 -o sharp.jpg
  fusefit deblur scan.png --psf gaussian:1.5 --strength 2
  fusefit deblur cells.tif --psf bead.tif --noise-model poisson
  fusefit deblur cells.tif --psf gaussian:3,1.2,1.2`;

const SHAPES = 'gaussian:SIGMA, disk:RADIUS or motion:LENGTH,ANGLE';

/** Text with an extension or a folder is a file name. */
function parsePsf(text: string): Psf | string {
  if (/\.[a-z]\w*$|[/\\]/i.test(text)) return text;
  const [kind, sizes] = text.toLowerCase().split(/:(.*)/);
  const numbers = sizes ? parseNumbers(sizes) : [];
  const { 0: first, length } = numbers;
  if (kind === 'gaussian' && length > 0) return { kind, sigma: length === 1 ? first : numbers };
  if (kind === 'disk' && length === 1) return { kind, radius: first };
  if (kind === 'motion' && (length === 1 || length === 2))
    return { kind, length: first, angle: numbers[1] };
  throw new InvalidArgumentError(`It must be an image file, ${SHAPES}.`);
}

export function addDeblurCommand(program: Command): void {
  const command = imageCommand(program, 'deblur', 'deblurred')
    .description('undo a known blur in photographs and microscope volumes')
    .requiredOption('--psf <file|shape>', `the blur: an image or a stack, ${SHAPES}`, parsePsf)
    .option(
      '--method <name>',
      'bar-dct (default), tv-ridge (default for a volume), tv-isotropic or tv',
    )
    .option('--boundary <name>', 'unknown (default), or periodic for a blur that wraps round')
    .option('--non-negative', 'keep the result at 0 or more (default: in volumes and counts)')
    .option('--no-non-negative', 'let it go below 0')
    .option(
      '--saturation <value>',
      'where highlights are clipped, or inf (default: found)',
      parseLevel,
    );
  addStrengthOptions(command).option(
    '--noise-model <name>',
    'auto (default), gaussian, or poisson for counts',
  );
  addFileOptions(command, 'volume (default with a PSF of three axes) or planes')
    .addHelpText('after', EXAMPLES)
    .action(async (inputs: string[], flags: DenoiseFlags) => {
      const { runDeblur } = await import('./run.js');
      await runDeblur(inputs, flags);
    });
}
