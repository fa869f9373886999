import { existsSync, readFileSync } from 'node:fs';
import { describe, it } from 'vitest';

const file = new URL('../../../shared/reference/cases.json', import.meta.url);
const reference = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined;

/** Makes a test of each selected case in the reference file, which is not part of the project. */
export function describeReferenceCases(title, select, check) {
  describe(title, () => {
    if (!reference) return void it.skip('needs ../shared/reference/cases.json', () => {});
    for (const entry of reference.cases.filter(select)) {
      it(entry.name, () => check({ ...entry, input: reference.inputs[entry.input] }));
    }
  });
}
