// Zooms and pans the canvases in a frame, through the CSS variables --view and --rendering.
const GREATEST_ZOOM = 16;
const WHEEL_PIXELS_PER_DOUBLING = 300;

export class Viewer {
  #size = [1, 1];
  /** CSS pixels a picture pixel. */
  #scale = 1;
  /** Where the picture's top left corner is in the frame. */
  #corner = [0, 0];
  #pointers = new Map();

  /** `onZoom` is told the screen pixels a picture pixel. */
  constructor(frame, onZoom) {
    Object.assign(this, { frame, onZoom });
    frame.addEventListener('wheel', (event) => this.#turnWheel(event), { passive: false });
    frame.onpointerdown = (event) => {
      if (event.target.role === 'slider') return;
      frame.setPointerCapture(event.pointerId);
      this.#pointers.set(event.pointerId, this.#placeOf(event));
    };
    frame.onpointermove = (event) => this.#movePointer(event);
    frame.onlostpointercapture = ({ pointerId }) => this.#pointers.delete(pointerId);
    new ResizeObserver(() => this.zoomBy(1)).observe(frame);
  }

  show({ width, height }) {
    this.#size = [width, height];
    this.fit();
  }

  fit() {
    this.zoomBy(this.#fittingScale() / this.#scale);
  }

  showActualSize() {
    this.zoomBy(1 / devicePixelRatio / this.#scale);
  }

  /** Keeps the point `about` still. */
  zoomBy(factor, about = this.#room().map((side) => side / 2)) {
    const least = Math.min(this.#fittingScale(), 1 / devicePixelRatio);
    const scale = Math.min(Math.max(this.#scale * factor, least), GREATEST_ZOOM / devicePixelRatio);
    this.#corner = this.#corner.map((start, axis) => {
      const spare = this.#room()[axis] - scale * this.#size[axis];
      const moved = about[axis] + ((start - about[axis]) * scale) / this.#scale;
      return spare > 0 ? spare / 2 : Math.min(Math.max(moved, spare), 0);
    });
    this.#scale = scale;

    const zoom = scale * devicePixelRatio;
    const [left, top] = this.#corner.map(Math.round);
    this.frame.style.setProperty('--view', `translate(${left}px, ${top}px) scale(${scale})`);
    // Smoothing an enlarged picture would hide the noise that is to be judged.
    this.frame.style.setProperty('--rendering', zoom > 0.999 ? 'pixelated' : 'auto');
    this.onZoom(zoom);
  }

  #room() {
    return [this.frame.clientWidth, this.frame.clientHeight];
  }

  #fittingScale() {
    return Math.min(...this.#room().map((side, axis) => side / this.#size[axis]));
  }

  #placeOf({ clientX, clientY }) {
    const { left, top } = this.frame.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  #turnWheel(event) {
    event.preventDefault();
    this.zoomBy(2 ** (-event.deltaY / WHEEL_PIXELS_PER_DOUBLING), this.#placeOf(event));
  }

  /** One pointer pans. With two, each move zooms about the other. */
  #movePointer(event) {
    const from = this.#pointers.get(event.pointerId);
    if (!from) return;
    const to = this.#placeOf(event);
    const other = [...this.#pointers.values()].find((place) => place !== from);
    this.#pointers.set(event.pointerId, to);
    const distance = ([x, y]) => Math.hypot(x - other[0], y - other[1]) || 1;
    if (other) return this.zoomBy(distance(to) / distance(from), other);
    this.#corner = this.#corner.map((start, axis) => start + to[axis] - from[axis]);
    this.zoomBy(1);
  }
}
