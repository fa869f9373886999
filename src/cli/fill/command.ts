import type { Command } from 'commander';
import type { DenoiseFlags } from '../denoise/flags.js';
import { addFileOptions, addStrengthOptions, imageCommand } from '../denoise/image-options.js';

const EXAMPLES = `
Examples:
  fusefit fill dem.tif -o whole.tif
  fusefit fill depth.png --nodata 0
  fusefit fill scan.png --mask scratches.png --invert-mask
  fusefit fill frames/ --mask dead-columns.png --impulses -o mended/`;

/** The shared flags that mean something else here. */
const HELP: Record<string, string> = {
  '--mask': 'fill the pixels where this is black',
  '--nodata': "fill the pixels of this value (default: the file's)",
  '--impulses': 'also fill hot, dead and salt-and-pepper pixels',
  '--noise': 'how far known pixels lie off the line between their neighbours (default: measured)',
};

export function addFillCommand(program: Command): void {
  const command = imageCommand(program, 'fill', 'filled')
    .description('fill scratches, dead columns, and holes in depth maps and elevation models')
    .option('--method <name>', 'bar-dct (default), spline, tv-isotropic or tv');
  addStrengthOptions(command)
    .option('--invert-mask', 'fill where the mask is not black')
    .option(
      '--sharp-edges',
      'move values between two surfaces onto the nearer (default: in depth maps)',
    )
    .option('--no-sharp-edges', 'leave them between');
  addFileOptions(command, 'planes (default), or volume to use the planes beside each');
  for (const option of command.options) {
    option.description = HELP[option.long ?? ''] ?? option.description;
    // Filling takes no noise for each pixel.
    option.flags = option.flags.replace('<deviation|image>', '<deviation>');
    if (option.long === '--noise-hdu') option.hideHelp();
  }
  command.addHelpText('after', EXAMPLES).action(async (inputs: string[], flags: DenoiseFlags) => {
    const { runFill } = await import('./run.js');
    await runFill(inputs, flags);
  });
}
