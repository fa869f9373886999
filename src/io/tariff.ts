import { describeValue, invalidInput } from '../core/errors.js';
import { Model, type TariffRow } from '../regression/index.js';
import { formatCsv } from './csv.js';
import { checkPath, type FilePath, writeAtomically } from './files.js';

const FIELDS: (keyof TariffRow)[] = [
  'output',
  'column',
  'level',
  'group',
  'rows',
  'effect',
  'factor',
  'standardError',
];

/** Saves the rows of `model.tariff()` as CSV, atomically. */
export async function writeTariff(path: FilePath, model: Model): Promise<void> {
  const file = checkPath('writeTariff', path);
  if (!(model instanceof Model)) {
    throw invalidInput(
      `writeTariff needs a Model, but was given ${describeValue(model)}. From crossValidate, pass the result's model.`,
    );
  }
  const rows = model.tariff();
  const used = FIELDS.filter((field) => rows.some((row) => row[field] !== undefined));
  const csv = formatCsv(used.map((field) => [field, rows.map((row) => row[field] ?? '')]));
  await writeAtomically(file, csv);
}
