import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

/** A folder that lasts as long as the suite. Gives a file's path, and writes any content to it. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'fusefit-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (name = '', content?: string | Uint8Array) => {
    const path = join(folder, name);
    if (content !== undefined) writeFileSync(path, content);
    return path;
  };
}
