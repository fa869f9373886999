import { invalidFile } from '../files.js';
import { numbersReader } from './numbers.js';
import type { Reader } from './table.js';

const REMEDY = "Save it again with numpy.save(path, array.astype('<f8')).";

/** A NumPy array of one or two dimensions, as columns V1, V2, … */
export async function npyReader(file: string, bytes: Buffer): Promise<Reader> {
  const { load } = await import('npyjs');
  const { data, shape, dtype, fortranOrder } = await load(bytes).catch((cause) => {
    throw invalidFile(
      file,
      `is damaged or of an unusual type (${cause.message}). ${REMEDY}`,
      cause,
    );
  });
  if (!/^[biuf]\d$/.test(dtype))
    throw invalidFile(file, `holds values of type ${dtype}. ${REMEDY}`);
  if (shape.length < 1 || shape.length > 2 || shape.includes(0)) {
    throw invalidFile(file, `has the shape (${shape.join(', ')}). Save a vector or a matrix.`);
  }
  const [rows, width = 1] = shape;
  const stored = data as unknown as ArrayLike<number | bigint | boolean>;
  if (stored.length !== rows * width) {
    const counts = `${stored.length} values in place of ${rows * width}`;
    throw invalidFile(file, `is truncated or damaged: it has ${counts}. Copy or save it again.`);
  }

  const values =
    typeof stored[0] === 'number'
      ? (stored as ArrayLike<number>)
      : Float64Array.from(stored, Number);
  return numbersReader(file, values, [rows, width], fortranOrder);
}
