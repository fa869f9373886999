// Bundles plot-page, which imports the built package, and draws there. Build first.
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright';
import { build, preview } from 'vite';
import { beforeAll, expect, inject, it } from 'vitest';
import { temporaryFolder } from '../support/folder.js';

const pathOf = temporaryFolder();
let page;

beforeAll(async () => {
  const root = fileURLToPath(new URL('plot-page', import.meta.url));
  const vite = { root, configFile: false, logLevel: 'error', build: { outDir: pathOf('site') } };
  await build(vite);
  const server = await preview({ ...vite, preview: { port: 0 } });
  const browser = await chromium.launch(inject('launchOptions'));
  page = await browser.newPage();
  await page.goto(server.resolvedUrls.local[0]);
  return () => Promise.all([browser.close(), server.close()]);
});

it.each(['page', 'worker'])('draws SVG and PNG in a %s', async (place) => {
  const title = '<b>a\u00a0&amp; "b"</b>';
  const drawn = await page.evaluate(
    async ([place, title]) => {
      const { svg, png } = await window.drawers[place](title);
      const file = new DOMParser().parseFromString(svg, 'image/svg+xml');
      const { width, height } = await createImageBitmap(new Blob([png]));
      document.body.innerHTML = svg;
      const titleIn = (root) => [...root.querySelectorAll('text')].at(-1).textContent;
      return {
        faults: file.querySelectorAll('parsererror').length,
        namespace: file.documentElement.namespaceURI,
        titles: [titleIn(file), titleIn(document)],
        picture: [width, height],
      };
    },
    [place, title],
  );
  const namespace = 'http://www.w3.org/2000/svg';
  expect(drawn).toEqual({ faults: 0, namespace, titles: [title, title], picture: [14, 2] });
});
