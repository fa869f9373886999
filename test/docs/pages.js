import { readdirSync, readFileSync } from 'node:fs';

export const root = new URL('../..', import.meta.url);
export const read = (page) => readFileSync(new URL(page, root), 'utf8');

/** All that are written by hand. */
export const PAGES = [
  'README.md',
  ...readdirSync(new URL('docs', root), { recursive: true })
    .map((file) => `docs/${file.replaceAll('\\', '/')}`)
    .filter((page) => page.endsWith('.md') && !page.startsWith('docs/reference/')),
];
