import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright';
import { build, preview } from 'vite';
import { beforeAll, inject } from 'vitest';
import { temporaryFolder } from '../support/folder.js';

/**
 * Bundles a folder beside this file, which imports the built package. Gives a function that opens
 * it in Chromium, with the given headers on every response.
 */
export function bundledSite(folder) {
  const root = fileURLToPath(new URL(folder, import.meta.url));
  const vite = {
    root,
    configFile: false,
    logLevel: 'error',
    build: { outDir: temporaryFolder()() },
  };
  const opened = [];
  let browser;
  beforeAll(async () => {
    await build(vite);
    opened.push((browser = await chromium.launch(inject('launchOptions'))));
    return () => Promise.all(opened.map((resource) => resource.close()));
  });

  return async ({ headers = {}, hash = '' } = {}) => {
    const server = await preview({ ...vite, preview: { port: 0, headers } });
    opened.push(server);
    const page = await browser.newPage();
    await page.goto(`${server.resolvedUrls.local[0]}#${hash}`);
    return page;
  };
}
