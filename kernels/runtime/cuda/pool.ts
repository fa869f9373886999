// Device memory. Allocating and freeing stall the card, so blocks are used again. All work is on one
// stream, and so a block can go to its next owner while the last one's kernels are still queued.
import { DeviceError } from '../fault.js';
import { CUDA } from './driver.js';
import { stored } from './native.js';
import type { Stream } from './stream.js';

export interface Block {
  address: bigint;
  bytes: number;
}

const SMALLEST_BYTES = 512;

/** Eight sizes to a doubling, so that similar tensors share blocks and at most an eighth is wasted. */
function blockSize(bytes: number): number {
  const step = Math.max(2 ** (Math.floor(Math.log2(bytes)) - 3), SMALLEST_BYTES);
  return Math.max(Math.ceil(bytes / step), 1) * step;
}

/** A free list of blocks, by size. */
export class Shelf {
  private readonly bySize = new Map<number, Block[]>();

  put(block: Block): void {
    if (!this.bySize.get(block.bytes)?.push(block)) this.bySize.set(block.bytes, [block]);
  }

  take(bytes: number): Block | undefined {
    return this.bySize.get(blockSize(bytes))?.pop();
  }

  takeAll(): Block[] {
    return [...this.bySize.values()].flatMap((blocks) => blocks.splice(0));
  }
}

export class Pool extends Shelf {
  /** The card's memory that the pool holds, whether in use or kept for reuse. */
  bytesHeld = 0;

  constructor(private readonly stream: Stream) {
    super();
  }

  allocate(wanted: number): Block {
    const bytes = blockSize(wanted);
    const block = this.take(wanted) ?? this.fresh(bytes) ?? (this.empty(), this.fresh(bytes));
    if (block) return block;
    const total = [0];
    const free = stored<number>((free) => this.stream.call('cuMemGetInfo_v2', free, total));
    const [more, left, all] = [bytes, free, total[0]].map((count) =>
      Math.ceil(Number(count) / 2 ** 20),
    );
    const detail = `it needed ${more} MiB more, with ${left} of ${all} MiB free`;
    throw new DeviceError('cuda', { kind: 'memory', detail });
  }

  /** Gives the shelved blocks back to the card. */
  empty(): void {
    this.stream.attempt('cuStreamSynchronize', this.stream.handle);
    for (const { address, bytes } of this.takeAll()) {
      this.stream.attempt('cuMemFree_v2', address);
      this.bytesHeld -= bytes;
    }
  }

  private fresh(bytes: number): Block | undefined {
    const address = [0];
    const status = this.stream.attempt('cuMemAlloc_v2', address, bytes);
    if (status === CUDA.CUDA_ERROR_OUT_OF_MEMORY) return undefined;
    this.stream.driver.check('cuMemAlloc_v2', status);
    this.bytesHeld += bytes;
    return { address: BigInt(address[0]), bytes };
  }
}
