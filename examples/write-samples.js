// node examples/write-samples.js FOLDER   writes the simulated files that the manual's examples read.
import { mkdirSync, readdirSync } from 'node:fs';

const [folder = '.'] = process.argv.slice(2);
const writers = new URL('samples/', import.meta.url);

mkdirSync(folder, { recursive: true });
process.chdir(folder);
for (const file of readdirSync(writers)) await import(new URL(file, writers));
