import { type Command, InvalidArgumentError } from 'commander';
import { parseNodata } from '../../io/image/nodata.js';
import { addQueueOptions, addSolverOptions, parseNumber, parseNumbers } from '../options.js';
import type { DenoiseFlags } from './flags.js';

const EXAMPLES = `
Examples:
  fusefit denoise photo.jpg --method bar-dct -o clean.jpg
  fusefit denoise photo.png --strength 0.7,2,2
  fusefit denoise cells.tiff --impulses --mask tissue.png
  fusefit denoise scan.tiff --method bar --report scan.html
  fusefit denoise stack.tif --stack volume --spacing 0.5,0.1,0.1
  fusefit denoise dicom-folder/ -o scan.nii.gz
  fusefit denoise shots/ -o clean/ --lambda 12`;

const parsePerPlane = (text: string): number | number[] =>
  text.includes(',') ? parseNumbers(text) : parseNumber(text);

/** A file has an ending or a folder, so a mistyped number is still refused as one. */
const parseNoise = (text: string): number | string =>
  Number.isNaN(Number(text)) && /\.[a-z]\w+$|\//i.test(text) ? text : parseNumber(text);

function parseLeftOut(text: string): number {
  const value = parseNodata(text);
  if (value !== undefined) return value;
  throw new InvalidArgumentError('It must be a number, such as 0, -9999, inf, -inf or nan.');
}

export function addDenoiseCommand(program: Command): void {
  const command = program
    .command('denoise')
    .description('remove noise from images, keeping their edges')
    .argument(
      '<images...>',
      'PNG, JPEG, WebP, AVIF, TIFF, FITS, NIfTI, DICOM or .npy files, or folders of them',
    )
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
    .option(
      '--noise <deviation|image>',
      "of white noise, if known; or an image with each pixel's (default: measured)",
      parseNoise,
    )
    .option('--noise-model <name>', 'auto (default), gaussian, poisson for counts, or speckle')
    .option('--lambda <value>', 'in pixel values; or one a plane (default: chosen)', parsePerPlane)
    .option('--mask <image>', 'leave out the pixels where this is black')
    .option('--impulses', 'first replace hot, dead and salt-and-pepper pixels')
    .option('--sparsity <strength>', 'also pull values towards zero', parseNumber)
    .option('--color-space <name>', 'opponent (default) or separate')
    .optionsGroup('Stacks and bands:')
    .option('--stack <how>', 'volume (default for tv and bar on a z axis) or planes')
    .option('--spacing <z,y,x>', "the size of a voxel (default: the file's)", parseNumbers)
    .option('--bands', 'the channels are measurements, not colour and alpha')
    .option(
      '--nodata <value>',
      "leave out pixels of this value (default: the file's)",
      parseLeftOut,
    )
    .option('--hdu <name|number>', 'the image of a FITS file (default: the first)')
    .option('--noise-hdu <name|number>', "the one with each pixel's noise, in --noise or the input")
    .option('--series <number>', 'the DICOM series, in a folder of several', parseNumber)
    .optionsGroup('Writing:')
    .option(
      '--quality <1-100>',
      'of JPEG (default: 95), AVIF (90) and WebP (lossless)',
      parseNumber,
    )
    .option('--white <value>', 'the value that is white, where samples must be scaled', parseNumber)
    .option('--strip-metadata', 'leave out resolution, EXIF, XMP, descriptions and geo tags')
    .option('--tiled', 'go block by block to a tiled BigTIFF (default: past 134 megapixels)')
    .option('--block-size <pixels>', 'the side of those blocks (default: 2048)', parseNumber)
    .option('--force', 'let an output replace its input');
  addQueueOptions(addSolverOptions(command))
    .option('--root <folder>', "the workers' root here, if they have it at another path")
    .addHelpText('after', EXAMPLES)
    .action(async (inputs: string[], flags: DenoiseFlags) => {
      const { runDenoise } = await import('./run.js');
      await runDenoise(inputs, flags);
    });
}
