// Whether the columns of X are in units too unlike to share a penalty.
import { formatNumber } from '../../core/display.js';

/** Columns whose scales differ by more than this factor get a warning. */
const UNEVEN_SCALES = 100;

/** Says how uneven columns of these sums of squares are, if they are. Those of 0 do not count. */
export function describeUnevenScales(
  squares: Float64Array,
  featureNames?: readonly string[],
): string | undefined {
  let [smallest, largest] = [-1, 0];
  squares.forEach((sum, column) => {
    if (sum > squares[largest]) largest = column;
    if (sum > 0 && (smallest < 0 || sum < squares[smallest])) smallest = column;
  });
  const ratio = Math.sqrt(squares[largest] / squares[smallest]);
  if (!(ratio > UNEVEN_SCALES)) return undefined;
  const name = (column: number): string => featureNames?.[column] ?? `column ${column}`;
  return `Column scales differ ${formatNumber(ratio, 3)}-fold (${name(largest)} against ${name(smallest)})`;
}
