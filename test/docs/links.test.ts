import { existsSync } from 'node:fs';
import { expect, it } from 'vitest';
import { PAGES, read, root } from './pages.js';

const anchors = (file) =>
  [...read(file).matchAll(/^#+ (.*)/gm)].map(
    ([, title]) =>
      `#${title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-')}`,
  );

it.each(PAGES)('%s has no broken link, and names only scripts that exist', (page) => {
  const broken = [...read(page).matchAll(/\]\((?!http)([^)]+)\)/g)]
    .map(([, link]) => new URL(link, new URL(page, root)))
    .filter(
      (target) => !existsSync(target) || (target.hash && !anchors(target).includes(target.hash)),
    );
  expect(broken.map(String)).toEqual([]);

  const named = [...read(page).matchAll(/\bnpm run (?:-\S+ )*([\w:]+)/g)].map(([, name]) => name);
  const { scripts } = JSON.parse(read('package.json'));
  expect(Object.keys(scripts)).toEqual(expect.arrayContaining(named));
});

it('the README lists every page', () => {
  const readme = read('README.md');
  const unlisted = PAGES.filter((page) => page !== 'README.md' && !readme.includes(`](${page})`));
  expect(unlisted).toEqual([]);
});
