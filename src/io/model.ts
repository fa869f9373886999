import { describeValue, FusefitError, invalidInput } from '../core/errors.js';
import { loadModel, Model } from '../regression/index.js';
import {
  checkPath,
  type FilePath,
  invalidFile,
  MEGABYTE,
  readBytes,
  writeAtomically,
} from './files.js';
import { decodeText } from './text.js';

const MAXIMUM_BYTES = 500 * MEGABYTE;

/**
 * Saves a model as JSON, with its format version, feature names and options. The write is atomic.
 */
export async function writeModel(path: FilePath, model: Model): Promise<void> {
  const file = checkPath('writeModel', path);
  if (!(model instanceof Model)) {
    throw invalidInput(
      `writeModel needs a Model, but was given ${describeValue(model)}. From crossValidate, pass the result's model.`,
    );
  }
  await writeAtomically(file, `${JSON.stringify(model)}\n`);
}

/** Reads and checks a model that `writeModel` or `fusefit fit` saved. The file may have 500 MB. */
export async function readModel(path: FilePath): Promise<Model> {
  const file = checkPath('readModel', path);
  const text = decodeText(file, await readBytes(file, MAXIMUM_BYTES), []);
  try {
    return loadModel(JSON.parse(text));
  } catch (cause) {
    if (cause instanceof SyntaxError) {
      const remedy = 'Give the whole file that fusefit fit --model or writeModel wrote.';
      throw invalidFile(file, `is not valid JSON (${cause.message}). ${remedy}`, cause);
    }
    if (!(cause instanceof FusefitError)) throw cause;
    throw new FusefitError(cause.code, `${file}: ${cause.message}`, { cause });
  }
}
