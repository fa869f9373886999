// Drives examples/browser as a user would. It imports the built package, so build first.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright';
import sharp from 'sharp';
import { build, createServer, preview } from 'vite';
import { afterAll, afterEach, beforeAll, describe, expect, inject, it } from 'vitest';
import { denoiseImage } from '../../src/index.js';
import { largestDifference, noisyBlocks } from '../support/image-reference.js';

const scratch = mkdtempSync(join(tmpdir(), 'fusefit-example-'));
// Only places and ports. The example's own configuration adds the headers that isolate it.
const vite = {
  root: fileURLToPath(new URL('../../examples/browser', import.meta.url)),
  logLevel: 'error',
  cacheDir: join(scratch, 'cache'),
  build: { outDir: join(scratch, 'site') },
  server: { port: 0 },
  preview: { port: 0 },
};

function noisyPicture(width, height) {
  const levels = noisyBlocks(height, 3 * width, { noise: 0.06 });
  const data = Uint8ClampedArray.from(levels, (level) => 128 + 200 * level);
  return { data, width, height, channels: 3 };
}

const png = ({ data, ...raw }) => sharp(data, { raw }).png().toBuffer();

let browser;
let page;
const complaints = [];

async function visit(server) {
  const [address] = server.resolvedUrls.local;
  page = await browser.newPage();
  page.setDefaultTimeout(200_000);
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on('console', (line) => line.type() === 'error' && complaints.push(line.text()));
  page.on('request', (request) => {
    if (!/^(blob|data):/.test(request.url()) && !request.url().startsWith(address)) {
      complaints.push(`fetched ${request.url()}`);
    }
  });
  await page.goto(address);
}

async function outcome() {
  // A failure leaves the status empty.
  await page.locator('#save:enabled, #status:empty + #problem:not(:empty)').first().waitFor();
  return page.locator('#report').innerText();
}

async function drop(name, bytes) {
  const dataTransfer = await page.evaluateHandle(
    ([name, base64]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.fromBase64(base64)], name));
      return transfer;
    },
    [name, bytes.toString('base64')],
  );
  await page.dispatchEvent('body', 'drop', { dataTransfer });
}

async function save() {
  const [download] = await Promise.all([page.waitForEvent('download'), page.click('#save')]);
  const data = await sharp(await download.path())
    .removeAlpha()
    .raw()
    .toBuffer();
  return { name: download.suggestedFilename(), data };
}

beforeAll(async () => {
  browser = await chromium.launch(inject('launchOptions'));
});
afterEach(() => expect(complaints.splice(0)).toEqual([]));
afterAll(async () => {
  await browser?.close();
  rmSync(scratch, { recursive: true });
});

describe('the browser example, built for production', () => {
  const picture = noisyPicture(48, 36);
  let server;

  beforeAll(async () => {
    await build(vite);
    server = await preview(vite);
    await visit(server);
  });
  afterAll(() => server?.close());

  it('denoises its sample on all cores', async () => {
    expect(await outcome()).toMatch(/384 × 256 pixels.* noise of (19|20|21)\.\d levels.* on wasm/);
    const cores = await page.evaluate(() => navigator.hardwareConcurrency);
    expect(await outcome()).toContain(`WebAssembly SIMD, ${cores} thread`);
    expect(await page.evaluate(() => crossOriginIsolated)).toBe(true);
  });

  it('takes a dropped picture', async () => {
    await drop('blocks.png', await png(picture));
    await page.getByText('48 × 36 pixels').waitFor();
    expect((await save()).name).toBe('blocks-denoised.png');
  });

  it.each([
    ['webgl', 'tv'],
    ['webgpu', 'bar-dct'],
    ['wasm', 'bar-dct'],
  ])('saves what Node computes, on %s by %s', async (backend, method) => {
    await page.selectOption('#method', method);
    await page.selectOption('#backend', backend);
    for (const strength of ['4', '0.3', '1.5']) await page.fill('#strength', strength);
    expect(await outcome()).toContain(`on ${backend} (`);
    const isSoftware = /SwiftShader/i.test(await page.innerText('#status'));
    expect((await outcome()).includes('imitates a GPU')).toBe(isSoftware);
    const { image } = await denoiseImage(picture, { method, strength: 1.5 });
    expect(largestDifference((await save()).data, image.data)).toBeLessThanOrEqual(1);
    expect(largestDifference(picture.data, image.data)).toBeGreaterThan(20);
  });

  it('shows what was removed, and still saves the result', async () => {
    await page.check('#show-removed');
    const limit = Number(/to \+(\d+) levels/.exec(await page.innerText('#after-label'))[1]);
    const shown = await page
      .locator('#removed:visible')
      .evaluate((canvas) =>
        [...canvas.getContext('2d').getImageData(0, 0, 48, 36).data].filter((_, at) => at % 4 < 3),
      );
    const { data } = await save();
    const removed = picture.data.map((value, at) => 128 + (128 * (value - data[at])) / limit);
    expect(shown).toEqual([...removed]);
    await page.uncheck('#show-removed');
  });

  it('has a dividing line that is dragged anywhere along it, or moved by keys', async () => {
    const clip = () => page.locator('#after-side').evaluate((at) => getComputedStyle(at).clipPath);
    const { x, y, width } = await page.locator('#comparison').boundingBox();
    await page.mouse.move(x + width / 2, y + 60);
    await page.mouse.down();
    await page.mouse.move(x + width / 4, y + 90);
    await page.mouse.up();
    expect(await clip()).toMatch(/ 2[45]\.?\d*%\)$/);
    await page.getByRole('slider', { name: 'Divide before from after' }).press('End');
    expect(await clip()).toMatch(/ 100%\)$/);
  });

  it("has both sliders on a phone's first screen", async () => {
    const usual = page.viewportSize();
    await page.setViewportSize({ width: 360, height: 560 });
    for (const name of ['Strength', 'Divide before from after']) {
      const { y, height } = await page.getByRole('slider', { name, exact: true }).boundingBox();
      expect(y + height).toBeLessThan(560);
    }
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await page.setViewportSize(usual);
  });

  it('names its own controls in a warning', async () => {
    const data = new Uint8ClampedArray(3 * 64 * 64).fill(90, 3 * 64 * 32);
    await drop('clean.png', await png({ data, width: 64, height: 64, channels: 3 }));
    await page.getByText('64 × 64 pixels').waitFor();
    expect(await page.innerText('#problem')).toMatch(/unchanged/);
    expect(await page.innerText('#problem')).not.toMatch(/lambda|give noise/);
    await drop('blocks.png', await png(picture));
    await page.getByText('48 × 36 pixels').waitFor();
  });

  it('zooms about the pointer, to 100% and beyond, and pans both sides together', async () => {
    const boxes = () =>
      Promise.all(['#before', '#after'].map((id) => page.locator(id).boundingBox()));
    await page.click('#actual');
    expect((await boxes())[0]).toMatchObject({ width: 48, height: 36 });
    await drop('wide.png', await png(noisyPicture(300, 200)));
    await page.getByText('300 × 200 pixels').waitFor();
    await page.click('#actual');
    for (let doubling = 0; doubling < 3; doubling++) await page.click('#closer');
    expect(await page.innerText('#zoom')).toBe('800%');

    const [start] = await boxes();
    const frame = await page.locator('#comparison').boundingBox();
    const [x, y] = [frame.x + 200, frame.y + 150].map(Math.round);
    await page.mouse.move(x + 40, y - 30);
    await page.mouse.down();
    await page.mouse.move(x, y);
    await page.mouse.up();
    const panned = { ...start, x: start.x - 40, y: start.y + 30 };
    expect(await boxes()).toEqual([panned, panned]);

    await page.mouse.wheel(0, -300);
    await page.getByText('1600%').waitFor();
    const [zoomed] = await boxes();
    expect(Math.abs(x - zoomed.x - 2 * (x - panned.x))).toBeLessThanOrEqual(2);
  });

  it('goes on drawing frames during a solve', async () => {
    await page.selectOption('#backend', 'wasm');
    await page.selectOption('#method', 'tv');
    await page.fill('#strength', '4');
    const buffer = await png(noisyPicture(900, 700));
    await page.setInputFiles('#file', { name: 'large.png', mimeType: 'image/png', buffer });
    // Each of these is checked in a frame of its own.
    await page.waitForFunction(() => document.querySelector('#before').width === 900);
    await page.waitForFunction(() => document.querySelector('progress').value % 1 > 0);
    expect(await outcome()).toContain('900 × 700');
  });

  it('switches backend in the middle of a large solve, and marks the old picture meanwhile', async () => {
    const { data } = await save();
    await page.selectOption('#backend', 'webgl');
    await page.waitForFunction(() => document.querySelector('progress').value % 1 > 0);
    expect(await page.innerText('#after-label')).toBe('Earlier settings');
    expect(await page.isEnabled('#save')).toBe(false);

    await drop('notes.txt', Buffer.from('no pixels'));
    await page.selectOption('#backend', 'wasm');
    expect(await outcome()).toMatch(/900 × 700.* on wasm[^]*notes.txt is not a picture/);
    expect(await page.innerText('#after-label')).toBe('After');
    expect((await save()).data.equals(data)).toBe(true);
  });
});

it('the browser example runs from a development server that does not isolate it', async () => {
  const server = await (await createServer({ ...vite, configFile: false })).listen();
  try {
    await visit(server);
    expect(await outcome()).toMatch(/384 × 256 pixels.* on wasm \(WebAssembly SIMD, 1 thread/);
    await page.close();
  } finally {
    await server.close();
  }
});
