import { formatFields, formatNumber, formatOutcome } from '../../core/display.js';
import { arrayTypeName } from '../../core/vector.js';
import type { DenoiseImageResult } from './types.js';

const LAYOUTS = ['grey', 'grey and alpha', 'RGB', 'RGBA'];

export function describeResult(result: DenoiseImageResult): string {
  const { width, height, channels, data } = result.image;
  const fields = formatFields({
    image: `${width} × ${height}, ${LAYOUTS[channels - 1]}, ${arrayTypeName(data)}`,
    noise: result.noise,
    lambda: result.lambdas.map((lambda) => formatNumber(lambda)).join(', '),
    gap: formatNumber(result.gap, 2),
  });
  return `${fields}\n${formatOutcome(result)}`;
}
