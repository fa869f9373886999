// The page. Start it with `npm run example:browser`; worker.js calls the library.
import { makeDraggable } from './divider.js';
import { paint, readPicture, residual, samplePicture, savePng } from './pictures.js';
import { Viewer } from './viewer.js';
import { inPageTerms, softwareWarning } from './warnings.js';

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
/** Of the latest request so far. */
let warnings = new Set();

function report({ status = '', fraction = 0 }, ...newWarnings) {
  for (const warning of newWarnings) if (warning) warnings.add(inPageTerms(warning));
  page.status.textContent = status;
  page.problem.textContent = [...warnings].join(' ');
  page.progress.value = fraction;
}

function denoise() {
  warnings = new Set();
  shown.isCurrent = false;
  markAfter();
  report({ status: 'Starting…' });
  worker.postMessage({
    id: ++latestRequest,
    backend: page.backend.value,
    method: page.method.value,
    strength: page.strength.valueAsNumber,
    impulses: page.impulses.checked,
  });
}

/** The scale follows the noise and not the change, so that a greater strength shows as more removed. */
const removedLimit = () => Math.max(Math.round(3 * shown.noise), 2);

/** Says what the right side shows, and dims it unless it is the result of the current settings. */
function markAfter() {
  const { before, after, isCurrent } = shown;
  const removed = `Removed, from −${removedLimit()} to +${removedLimit()} levels`;
  const current = page['show-removed'].checked ? removed : 'After';
  const stale = after === before ? 'Not denoised' : 'Earlier settings';
  page['after-label'].textContent = isCurrent ? current : stale;
  page.comparison.classList.toggle('stale', !isCurrent);
  page.save.disabled = !isCurrent;
}

function showRemoved() {
  const { checked } = page['show-removed'];
  if (checked) paint(page.removed, residual(shown.before, shown.after, removedLimit()));
  page.removed.hidden = !checked;
  page.after.hidden = checked;
  markAfter();
}

function showResult({ result, device, milliseconds }) {
  const { image, backend, noise } = result;
  paint(page.after, image);
  shown = { ...shown, after: image, noise, isCurrent: true };
  showRemoved();
  const status =
    `${image.width} × ${image.height} pixels with noise of ${noise.toFixed(1)} levels: ` +
    `${Math.round(milliseconds)} ms on ${backend} (${device}).`;
  report({ status, fraction: 1 }, ...result.warnings);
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
  // This has a line of its own, which a solve in progress does not overwrite.
  page['file-problem'].textContent = '';
  try {
    show(await readPicture(file), file.name);
  } catch {
    page['file-problem'].textContent = `${file.name} is not a picture that this browser can read.`;
  }
}

worker.onmessage = ({ data: { id, started, progress, failure, ...done } }) => {
  if (id !== latestRequest) return;
  if (started) report({ status: 'Starting…' }, softwareWarning(started));
  else if (progress) report({ ...progress, status: `${progress.stage}…` }, progress.warning);
  else if (done.result) showResult(done);
  else report({}, failure);
};
worker.onerror = () => report({}, 'The solver did not load. Run `npm run build`.');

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
makeDraggable(page.divider, page.comparison);
page['show-removed'].onchange = showRemoved;
page.fit.onclick = () => viewer.fit();
page.actual.onclick = () => viewer.showActualSize();
page.closer.onclick = () => viewer.zoomBy(2);
page.farther.onclick = () => viewer.zoomBy(1 / 2);
page.save.onclick = () => savePng(page.after, `${pictureName}-denoised.png`);

show(samplePicture(), 'sample');
