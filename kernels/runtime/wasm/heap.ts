import { FusefitError } from '../error.js';
import {
  affordablePages,
  freeAddressSpace,
  MAXIMUM_PAGES,
  memoryRefused,
  PAGE_BYTES,
} from './address-space.js';

/** A cache line, so that two threads never write to the same one through different blocks. */
export const ALIGNMENT = 64;
/**
 * The share of the free address space to reserve. The rest is for tfjs's memory, the workers and
 * the caller's arrays.
 */
const SHARE = 0.5;
/** Phones refuse to reserve 4 GiB, so a quarter is tried, and then a sixteenth. */
const FALLBACKS = [1, 4, 16];

// The allocator counts in lines of `ALIGNMENT` bytes. The first page holds static data, and the
// next line the allocator's header. Each vacant span stores its own end and next link, so that all
// threads share one free list.
const WORDS_PER_LINE = ALIGNMENT / 4;
const HEADER = PAGE_BYTES / ALIGNMENT;
const [NEXT, END, LOCK, TOP, PAGES] = [0, 1, 2, 3, 4];

/** What a worker needs to allocate from the same memory. */
export interface SharedMemory {
  memory: WebAssembly.Memory;
  capacity: number;
}

function reserveMemory(): SharedMemory {
  let refusal: unknown;
  for (const divisor of FALLBACKS) {
    const maximum = Math.ceil(affordablePages(SHARE) / divisor);
    try {
      const memory = new WebAssembly.Memory({ initial: 2, maximum, shared: true });
      return { memory, capacity: maximum * PAGE_BYTES };
    } catch (error) {
      refusal = error;
    }
  }
  throw memoryRefused(refusal);
}

/**
 * A first-fit allocator over the kernels' memory. The memory is shared, so views of it stay valid
 * when it grows, and worker threads see the same bytes. Each thread frees its own blocks.
 */
export class Heap implements SharedMemory {
  readonly memory: WebAssembly.Memory;
  readonly capacity: number;
  /** The whole memory, as far as any block that this thread has allocated. */
  buffer!: ArrayBuffer;
  pages!: number;
  /** Vacant spans are linked by address, with no two adjacent. All from `TOP` on is vacant too. */
  private words!: Int32Array;
  private readonly blockLines = new Map<number, number>();

  constructor(shared?: SharedMemory) {
    ({ memory: this.memory, capacity: this.capacity } = shared ?? reserveMemory());
    this.viewMemory();
    if (shared) return;
    this.write(HEADER, TOP, HEADER + 1);
    this.write(HEADER, PAGES, this.pages);
  }

  /** The bytes allocated by this thread. */
  get bytesInUse(): number {
    let lines = 0;
    for (const count of this.blockLines.values()) lines += count;
    return lines * ALIGNMENT;
  }

  /** Returns an uninitialised block. A vector load may safely run up to 64 bytes past its end. */
  allocate(bytes: number): number {
    const lines = Math.ceil(bytes / ALIGNMENT) + 1;
    this.lock();
    const start = this.takeVacant(lines) || this.takeFromTop(lines);
    this.unlock();
    if (!start) throw this.exhausted(lines * ALIGNMENT);
    this.blockLines.set(start, lines);
    return start * ALIGNMENT;
  }

  free(offset: number): void {
    let start = offset / ALIGNMENT;
    const lines = this.blockLines.get(start);
    if (lines === undefined) throw new Error(`No block is allocated at ${offset}`);
    this.blockLines.delete(start);
    let end = start + lines;

    this.lock();
    let [before, after] = [HEADER, this.read(HEADER, NEXT)];
    while (after && this.read(after, END) < start)
      [before, after] = [after, this.read(after, NEXT)];
    if (after && this.read(after, END) === start) [start, after] = [after, this.read(after, NEXT)];
    if (after === end) [end, after] = [this.read(after, END), this.read(after, NEXT)];
    if (end === this.read(HEADER, TOP)) {
      this.write(HEADER, TOP, start);
      this.write(before, NEXT, 0);
    } else this.link(before, start, end, after);
    this.unlock();
  }

  /**
   * Catches up with growth by another thread, which an engine may hide until this thread also calls
   * `grow`.
   */
  refresh(): void {
    if (this.read(HEADER, PAGES) > this.pages) this.grow(0);
  }

  private takeVacant(lines: number): number {
    for (let before = HEADER, span; (span = this.read(before, NEXT)); before = span) {
      const [end, after] = [this.read(span, END), this.read(span, NEXT)];
      if (end - span < lines) continue;
      if (end - span === lines) this.write(before, NEXT, after);
      else this.link(before, span + lines, end, after);
      return span;
    }
    return 0;
  }

  private takeFromTop(lines: number): number {
    const start = this.read(HEADER, TOP);
    const bytes = (start + lines) * ALIGNMENT;
    // The last page stays unused, so that end pointers fit in 32 bits.
    if (!(bytes <= this.capacity - PAGE_BYTES)) return 0;
    try {
      if (bytes > this.pages * PAGE_BYTES) this.grow(Math.ceil(bytes / PAGE_BYTES) - this.pages);
    } catch {
      return 0;
    }
    this.write(HEADER, PAGES, this.pages);
    this.write(HEADER, TOP, start + lines);
    return start;
  }

  private grow(pages: number): void {
    this.memory.grow(pages);
    this.viewMemory();
  }

  private viewMemory(): void {
    this.buffer = this.memory.buffer as ArrayBuffer;
    this.pages = this.buffer.byteLength / PAGE_BYTES;
    this.words = new Int32Array(this.buffer);
  }

  private link(before: number, start: number, end: number, after: number): void {
    this.write(before, NEXT, start);
    this.write(start, END, end);
    this.write(start, NEXT, after);
  }

  private read(line: number, word: number): number {
    return this.words[line * WORDS_PER_LINE + word];
  }

  private write(line: number, word: number, value: number): void {
    this.words[line * WORDS_PER_LINE + word] = value;
  }

  /** It spins, since a browser's main thread may not sleep, and the lock is held for a few steps only. */
  private lock(): void {
    while (Atomics.compareExchange(this.words, HEADER * WORDS_PER_LINE + LOCK, 0, 1));
    this.refresh();
  }

  private unlock(): void {
    Atomics.store(this.words, HEADER * WORDS_PER_LINE + LOCK, 0);
  }

  private exhausted(bytes: number): FusefitError {
    const mebibytes = (count: number): string => `${Math.ceil(count / 2 ** 20)} MiB`;
    return new FusefitError(
      'TOO_LARGE',
      `The problem needs another ${mebibytes(bytes)} of WebAssembly memory, with ` +
        `${mebibytes(this.bytesInUse)} of ${mebibytes(this.capacity)} in use. ` +
        (freeAddressSpace() < Infinity && this.capacity < MAXIMUM_PAGES * PAGE_BYTES
          ? 'Make it smaller, or raise the limit on virtual memory (ulimit -v).'
          : 'Make it smaller, or run fewer problems at once.'),
    );
  }
}
