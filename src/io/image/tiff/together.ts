// Small compressed pages, decoded many at a time: a call to libtiff costs more than such a page does.
import type { NumericArray } from '../../../core/vector.js';
import type { ByteSource } from '../../files.js';
import { SAMPLE_ARRAYS, type SampleDepth } from '../samples.js';
import { decodedDepth, isRaw } from './codecs.js';
import { blockGrid, type Page } from './pages.js';
import { decodedChannels, PageRows } from './rows.js';
import { CODEC_TAGS, TAG } from './tags.js';

/** The most samples in the blocks of pages that go together. */
const RUN_SAMPLES = 2 ** 22;
const DECODING_TAGS: number[] = [...CODEC_TAGS, TAG.profile, TAG.nodata, TAG.lercParameters];

/** Equal for pages whose blocks are decoded in the same way. */
function storageOf(page: Page): string {
  const fields = page.fields
    .filter(({ tag }) => DECODING_TAGS.includes(tag))
    .map(({ tag, bytes }) => `${tag} ${Buffer.from(bytes).toString('base64')}`);
  return JSON.stringify({ ...page, position: 0, offsets: 0, lengths: 0, fields });
}

function* runsOf(pages: Page[]): Generator<Page[]> {
  for (let start = 0, end = 1; start < pages.length; start = end++) {
    const first = pages[start];
    const { across, down } = blockGrid(first);
    const samples = across * first.blockWidth * down * first.blockHeight * first.samples;
    const most = isRaw(first) ? 1 : RUN_SAMPLES / samples;
    const storage = most >= 2 && storageOf(first);
    while (end < pages.length && end + 1 - start <= most && storageOf(pages[end]) === storage)
      end++;
    yield pages.slice(start, end);
  }
}

/** A virtual page that stacks the same rows of blocks from each page of the run. */
function joinRows(run: Page[], firstRow: number, rows: number, blockHeight: number): Page {
  const { across, down, planes } = blockGrid(run[0]);
  const join = (name: 'offsets' | 'lengths'): number[] =>
    Array.from({ length: planes }, (_, plane) => (plane * down + firstRow) * across).flatMap(
      (start) => run.flatMap((page) => page[name].slice(start, start + rows * across)),
    );
  const height = run.length * rows * blockHeight;
  return { ...run[0], height, blockHeight, offsets: join('offsets'), lengths: join('lengths') };
}

/** All the samples of each page in turn. */
export async function* readEach(
  path: string,
  source: ByteSource,
  pages: Page[],
): AsyncGenerator<NumericArray> {
  const whole = (page: Page): Promise<NumericArray> =>
    new PageRows(path, source, page).read(0, page.height);
  for (const run of runsOf(pages)) {
    const [first] = run;
    if (run.length === 1) {
      yield await whole(first);
      continue;
    }
    const { width, height, blockHeight, isTiled } = first;
    // Each page's last strip may be short, so those make a page of their own.
    const full = isTiled ? blockGrid(first).down : Math.floor(height / blockHeight);
    const parts = [await whole(joinRows(run, 0, full, blockHeight))];
    const rest = height - full * blockHeight;
    if (rest > 0) parts.push(await whole(joinRows(run, full, 1, rest)));

    const Samples = SAMPLE_ARRAYS[decodedDepth(first) as SampleDepth];
    for (const index of run.keys()) {
      const samples = new Samples(width * height * decodedChannels(first));
      let filled = 0;
      for (const part of parts) {
        const length = part.length / run.length;
        const kept = Math.min(length, samples.length - filled);
        samples.set(part.subarray(index * length, index * length + kept), filled);
        filled += kept;
      }
      yield samples;
    }
  }
}
