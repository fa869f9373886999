// node stages.js INPUT OUTPUT METHOD: the command's steps in a new process, and when each ended.
const [input, output, method] = process.argv.slice(2);
const ends = {};
const { denoiseImage, useBackend } = await import('fusefit');
const { readImage, writeImage } = await import('fusefit/node');
await useBackend('wasm');
ends.starting = performance.now();
const noisy = await readImage(input);
ends.reading = performance.now();
const onProgress = ({ stage }) => stage === 'denoising' && (ends.choosing ??= performance.now());
const { image } = await denoiseImage(noisy, { method, onProgress });
ends.solving = performance.now();
await writeImage(output, image);
ends.writing = performance.now();
console.log(JSON.stringify(ends));
