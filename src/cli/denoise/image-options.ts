// What the commands from image file to image file share.
import { type Command, InvalidArgumentError } from 'commander';
import { parseNodata } from '../../io/image/nodata.js';
import { addSolverOptions, parseNumber, parseNumbers } from '../options.js';

const parsePerPlane = (text: string): number | number[] =>
  text.includes(',') ? parseNumbers(text) : parseNumber(text);

/**
 * Only text with an extension or a folder is a file name, so a mistyped number is still refused as
 * a number.
 */
const parseNoise = (text: string): number | string =>
  Number.isNaN(Number(text)) && /\.[a-z]\w+$|\//i.test(text) ? text : parseNumber(text);

export function parseLevel(text: string): number {
  const value = parseNodata(text);
  if (value !== undefined) return value;
  throw new InvalidArgumentError('It must be a number, such as 0, -9999, inf, -inf or nan.');
}

/** Its results are named NAME-`suffix`. */
export function imageCommand(program: Command, name: string, suffix: string): Command {
  return program
    .command(name)
    .argument(
      '<images...>',
      'PNG, JPEG, WebP, AVIF, TIFF, FITS, NIfTI, DICOM or .npy files, or folders of them',
    )
    .option(
      '-o, --output <path>',
      `a file, or a folder (default: NAME-${suffix} beside each image)`,
    );
}

export function addStrengthOptions(command: Command): Command {
  return command
    .option(
      '--strength <factor>',
      'a factor on the chosen lambda; or one per plane, as 1,2,2',
      parsePerPlane,
    )
    .option(
      '--noise <deviation|image>',
      "of white noise, if known; or an image with each pixel's (default: measured)",
      parseNoise,
    )
    .option(
      '--lambda <value>',
      'in pixel values; or one per plane (default: chosen)',
      parsePerPlane,
    )
    .option('--mask <image>', 'leave out the pixels where this is black')
    .option('--impulses', 'first replace hot, dead and salt-and-pepper pixels')
    .option('--color-space <name>', 'opponent (default) or separate');
}

/** Also adds the options that all solvers share. `stackHelp` says what `--stack` is by default. */
export function addFileOptions(command: Command, stackHelp: string): Command {
  command
    .optionsGroup('Stacks and bands:')
    .option('--stack <how>', stackHelp)
    .option('--spacing <z,y,x>', "the size of a voxel (default: the file's)", parseNumbers)
    .option('--bands', 'the channels are measurements, not colour and alpha')
    .option('--nodata <value>', "leave out pixels of this value (default: the file's)", parseLevel)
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
  return addSolverOptions(command);
}
