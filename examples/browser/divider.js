// The line between before and after. It sets its frame's CSS variable --divide, in per cent.
const KEY_STEPS = { ArrowLeft: -2, ArrowDown: -2, ArrowRight: 2, ArrowUp: 2, Home: -100, End: 100 };

export function makeDraggable(divider, frame) {
  const moveTo = (percent) => {
    divider.ariaValueNow = Math.min(Math.max(percent, 0), 100).toFixed(1);
    frame.style.setProperty('--divide', `${divider.ariaValueNow}%`);
  };
  divider.onpointerdown = ({ pointerId }) => divider.setPointerCapture(pointerId);
  divider.onpointermove = ({ pointerId, clientX }) => {
    if (!divider.hasPointerCapture(pointerId)) return;
    const { left, width } = frame.getBoundingClientRect();
    moveTo((100 * (clientX - left)) / width);
  };
  divider.onkeydown = (event) => {
    if (!KEY_STEPS[event.key]) return;
    event.preventDefault();
    moveTo(Number(divider.ariaValueNow) + KEY_STEPS[event.key]);
  };
  moveTo(50);
}
