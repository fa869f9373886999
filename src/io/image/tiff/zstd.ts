/** The streaming decoder, since libtiff's frames do not state their size. */
export async function loadZstd(): Promise<(block: Uint8Array) => Uint8Array> {
  const { ZSTDDecoder } = await import('zstddec/stream');
  const decoder = new ZSTDDecoder();
  await decoder.init();
  return (block) => decoder.decode(block);
}
