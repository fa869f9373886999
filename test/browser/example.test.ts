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
// Only places and ports: the bundler is not configured.
const vite = {
  root: fileURLToPath(new URL('../../examples/browser', import.meta.url)),
  configFile: false,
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
  await page.locator('#save:enabled, #problem:not(:empty)').first().waitFor();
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

  it('denoises its sample on wasm, without cross-origin isolation', async () => {
    expect(await outcome()).toMatch(/384 × 256 pixels.* on wasm \(WebAssembly SIMD, 1 thread\)/);
    expect(await page.evaluate(() => crossOriginIsolated)).toBe(false);
    expect(Number(await page.inputValue('#strength'))).toBeGreaterThan(5);
  });

  it('takes a dropped picture', async () => {
    await drop('blocks.png', await png(picture));
    await page.getByText('48 × 36 pixels').waitFor();
    expect((await save()).name).toBe('blocks-denoised.png');
  });

  it.each(['wasm', 'webgl', 'webgpu'])('saves what Node computes, on %s', async (backend) => {
    await page.selectOption('#backend', backend);
    for (const strength of ['60', '3', '14']) await page.fill('#strength', strength);
    expect(await outcome()).toContain(`on ${backend} (`);
    const { image } = await denoiseImage(picture, { lambda: 14 });
    expect(largestDifference((await save()).data, image.data)).toBeLessThanOrEqual(1);
    expect(largestDifference(picture.data, image.data)).toBeGreaterThan(20);
  });

  it('divides before from after where the picture is clicked', async () => {
    const { width } = await page.locator('#divider').boundingBox();
    await page.click('#divider', { position: { x: width / 4, y: 40 } });
    const clip = await page.locator('#after').evaluate((at) => getComputedStyle(at).clipPath);
    expect(clip).toMatch(/ 2[45]\.?\d*%\)$/);
  });

  it('goes on drawing frames during a solve', async () => {
    await page.selectOption('#backend', 'wasm');
    await page.fill('#strength', '80');
    const buffer = await png(noisyPicture(900, 700));
    await page.setInputFiles('#file', { name: 'large.png', mimeType: 'image/png', buffer });
    // Each of these is checked in a frame of its own.
    await page.waitForFunction(() => document.querySelector('#before').width === 900);
    await page.waitForFunction(() => document.querySelector('progress').value % 1 > 0);
    expect(await outcome()).toContain('900 × 700');
  });

  it('names a file that is not a picture', async () => {
    await drop('notes.txt', Buffer.from('no pixels'));
    await page.locator('#problem:not(:empty)').waitFor();
    expect(await outcome()).toContain('notes.txt is not a picture');
  });
});

it('the browser example runs from the development server', async () => {
  const server = await (await createServer(vite)).listen();
  try {
    await visit(server);
    expect(await outcome()).toMatch(/384 × 256 pixels.* on wasm/);
    await page.close();
  } finally {
    await server.close();
  }
});
