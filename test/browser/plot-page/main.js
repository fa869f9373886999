import { draw } from './draw.js';

function drawInWorker(title) {
  return new Promise((resolve, reject) => {
    const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = ({ message }) => reject(new Error(message));
    worker.postMessage(title);
  });
}

window.drawers = { page: draw, worker: drawInWorker };
