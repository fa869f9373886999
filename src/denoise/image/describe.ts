import { formatCount, formatFields, formatNumber, formatOutcome } from '../../core/display.js';
import { arrayTypeName } from '../../core/vector.js';
import { describeSize } from './check-image.js';
import type { DenoiseImageResult } from './types.js';

const LAYOUTS = ['grey', 'grey and alpha', 'RGB', 'RGBA'];

export function describeResult(result: DenoiseImageResult): string {
  const { channels, bands, data } = result.image;
  const layout = bands ? formatCount(channels, 'band') : LAYOUTS[channels - 1];
  const fields = formatFields({
    image: `${describeSize(result.image)}, ${layout}, ${arrayTypeName(data)}`,
    filled: result.filled === undefined ? undefined : formatCount(result.filled, 'pixel'),
    noise: result.noiseModel ? `${formatNumber(result.noise)}, ${result.noiseModel}` : result.noise,
    lambda: result.lambdas.map((lambda) => formatNumber(lambda)).join(', '),
    gap: formatNumber(result.gap, 2),
  });
  return `${fields}\n${formatOutcome(result)}`;
}
