// Solves off the page's thread. A new request aborts the one in progress.
import { denoiseImage, useBackend } from 'fusefit';

let inProgress = new AbortController();
let chosen;
let picture;

self.onmessage = async ({ data: { id, picture: newPicture, backend, ...options } }) => {
  // A picture is sent once, so that moving the slider copies nothing.
  if (newPicture) return void (picture = newPicture);
  inProgress.abort();
  inProgress = new AbortController();
  const { signal } = inProgress;
  const onProgress = (progress) => postMessage({ id, progress });
  try {
    if (chosen?.backend !== backend) chosen = { backend, started: useBackend(backend) };
    const started = await chosen.started;
    postMessage({ id, started });
    const start = performance.now();
    const result = await denoiseImage(picture, { ...options, signal, onProgress });
    const milliseconds = performance.now() - start;
    postMessage({ id, result, device: started.device, milliseconds }, [result.image.data.buffer]);
  } catch (error) {
    if (signal.aborted) return;
    // Starting the backend again replaces a lost device.
    chosen = undefined;
    postMessage({ id, failure: error.message });
  }
};
