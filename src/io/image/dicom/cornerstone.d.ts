// Cornerstone's builds of CharLS and OpenJPEG come without types.
declare module '@cornerstonejs/*/decodewasmjs' {
  export interface Decoder {
    getEncodedBuffer(length: number): Uint8Array;
    decode(): void;
    getDecodedBuffer(): Uint8Array;
    getInterleaveMode?(): number;
    delete(): void;
  }

  export default function start(settings: object): Promise<Record<string, new () => Decoder>>;
}
