// The page. Start it with `npm run example:browser`; worker.js calls the library.
import { paint, readPicture, residual, samplePicture, savePng } from './pictures.js';
import { Viewer } from './viewer.js';

const page = Object.fromEntries([...document.querySelectorAll('[id]')].map((at) => [at.id, at]));
const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
const viewer = new Viewer(
  page.comparison,
  (zoom) => (page.zoom.value = `${Math.round(100 * zoom)}%`),
);

let pictureName;
/** The picture, its latest result, and the noise that was found in it. */
let shown;
let latestRequest = 0;

function report({ status = '', problem = '', fraction = 0 }) {
  page.status.textContent = status;
  page.problem.textContent = problem;
  page.progress.value = fraction;
}

function denoise() {
  page.save.disabled = true;
  report({ status: 'Starting…' });
  worker.postMessage({
    id: ++latestRequest,
    backend: page.backend.value,
    method: page.method.value,
    strength: page.strength.valueAsNumber,
    impulses: page.impulses.checked,
  });
}

function showRemoved() {
  const { checked } = page['show-removed'];
  // The scale follows the noise and not the change, so that a greater strength shows as more removed.
  const limit = Math.max(Math.round(3 * shown.noise), 2);
  if (checked) paint(page.removed, residual(shown.before, shown.after, limit));
  page.removed.hidden = !checked;
  page.after.hidden = checked;
  page['after-label'].textContent = checked
    ? `Removed, from −${limit} to +${limit} levels`
    : 'After';
}

function showResult({ result, device, milliseconds }) {
  const { image, backend, noise, warnings } = result;
  paint(page.after, image);
  shown = { ...shown, after: image, noise };
  showRemoved();
  page.save.disabled = false;
  report({
    status:
      `${image.width} × ${image.height} pixels with noise of ${noise.toFixed(1)} levels: ` +
      `${Math.round(milliseconds)} ms on ${backend} (${device}).`,
    problem: warnings.join(' '),
    fraction: 1,
  });
}

function show(picture, name) {
  pictureName = name.replace(/\.\w+$/, '');
  viewer.show(picture);
  worker.postMessage({ picture });
  paint(page.before, picture);
  paint(page.after, picture);
  shown = { before: picture, after: picture, noise: 0 };
  showRemoved();
  denoise();
}

async function open(file) {
  if (!file) return;
  try {
    show(await readPicture(file), file.name);
  } catch {
    page.problem.textContent = `${file.name} is not a picture that this browser can read.`;
  }
}

worker.onmessage = ({ data }) => {
  if (data.id !== latestRequest) return;
  if (data.result) showResult(data);
  else if (data.failure) report({ problem: data.failure });
  else report({ status: `${data.progress.stage}…`, fraction: data.progress.fraction });
};
worker.onerror = () => report({ problem: 'The solver did not load. Run `npm run build`.' });

document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  event.preventDefault();
  open(event.dataTransfer.files[0]);
};
page.file.onchange = () => open(page.file.files[0]);
page.method.onchange = page.backend.onchange = page.impulses.onchange = denoise;
page.strength.oninput = () => {
  page['strength-value'].value = page.strength.valueAsNumber.toFixed(2);
  denoise();
};
page.divider.oninput = () =>
  page.comparison.style.setProperty('--divide', `${page.divider.value}%`);
page['show-removed'].onchange = showRemoved;
page.fit.onclick = () => viewer.fit();
page.actual.onclick = () => viewer.showActualSize();
page.closer.onclick = () => viewer.zoomBy(2);
page.farther.onclick = () => viewer.zoomBy(1 / 2);
page.save.onclick = () => savePng(page.after, `${pictureName}-denoised.png`);

show(samplePicture(), 'sample');
