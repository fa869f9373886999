// Data of any size travels in pieces, each under the hash of its bytes.
import { hashOf, malformed } from './protocol.js';

/**
 * Far below the 512 MB that Redis allows a value, so that it can serve other clients between
 * pieces.
 */
export const PIECE_BYTES = 1 << 22;

/** Views of a submitter's data, by name. */
export type Pieces = Map<string, Uint8Array>;

/** Adds views of `bytes` to `pieces`, and returns their names in order. */
export async function cut(
  bytes: Uint8Array,
  pieces: Pieces,
  checkpoint?: () => Promise<void>,
): Promise<string[]> {
  const names = [];
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
    const piece = bytes.subarray(at, at + PIECE_BYTES);
    const name = hashOf(piece);
    pieces.set(name, piece);
    names.push(name);
    await checkpoint?.();
  }
  return names;
}

/** The run has ended, or Redis has lost its data. A submitter that still waits will send it again. */
export class MissingPiece extends Error {}

/** A worker's pieces. Past `limit` bytes, those that have gone unused the longest are dropped. */
export class PieceCache {
  private readonly kept = new Map<string, Uint8Array>();
  private size = 0;

  constructor(
    private readonly download: (name: string) => Promise<Uint8Array | null>,
    private readonly limit: number,
  ) {}

  async get(name: string): Promise<Uint8Array> {
    const { kept } = this;
    const piece = kept.get(name) ?? (await this.fetch(name));
    if (!kept.delete(name)) this.size += piece.length;
    kept.set(name, piece);
    for (const [oldest, { length }] of kept) {
      if (this.size <= this.limit) break;
      kept.delete(oldest);
      this.size -= length;
    }
    return piece;
  }

  async join(names: string[]): Promise<Buffer> {
    const pieces = [];
    for (const name of names) pieces.push(await this.get(name));
    return Buffer.concat(pieces);
  }

  private async fetch(name: string): Promise<Uint8Array> {
    const piece = await this.download(name);
    if (!piece) throw new MissingPiece();
    if (hashOf(piece) !== name) throw malformed('its data does not match its hash');
    return piece;
  }
}
