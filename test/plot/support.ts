import { DOMParser, parseHTML } from 'linkedom';
import { expect } from 'vitest';
import { seededRandom } from '../../src/core/random.js';

/** Names that break a page or an SVG file if they are taken for markup. */
export const AWKWARD_NAMES = [
  '<script>x</script>',
  'a"b&amp;c',
  "</text><g id='x'>",
  'bell\u0007\u00a0',
];

/** Checks that a page stands alone and took no name for markup, and gives a way to read it. */
export function open(html) {
  const { document } = parseHTML(html);
  expect(
    document.querySelector(
      'script, link, [href]:not([href^="data:"]), #x, [src]:not([src^="data:"])',
    ),
  ).toBeNull();
  return (selector) => [...document.querySelectorAll(selector)].map((node) => node.textContent);
}

export const parse = ({ svg }) => new DOMParser().parseFromString(svg, 'image/svg+xml');

export const textsOf = (chart, selector = 'text') =>
  [...parse(chart).querySelectorAll(selector)].map((node) => node.textContent);

/** Turns pixels back into data, by the two outermost ticks of an axis, as a reader would. */
export function readAxis(chart, axis: 'x' | 'y', valueOf = Number) {
  const ticks = [...parse(chart).querySelectorAll(`[aria-label="${axis}-axis tick label"] text`)];
  const [first, last] = [ticks[0], ticks.at(-1)].map((tick) => ({
    pixel: placeOf(tick)[axis],
    value: valueOf(tick.textContent),
  }));
  const slope = (last.value - first.value) / (last.pixel - first.pixel);
  return (pixel) => first.value + slope * (pixel - first.pixel);
}

export function placeOf(node) {
  const [x, y] = node.hasAttribute('cx')
    ? [node.getAttribute('cx'), node.getAttribute('cy')]
    : node.getAttribute('transform').match(/-?[\d.]+/g);
  return { x: Number(x), y: Number(y) };
}

/** The shapes of each mark of a kind, such as "dot" or "line", in the order drawn. */
export const marksOf = (chart, kind) =>
  [...parse(chart).querySelectorAll(`[aria-label="${kind}"]`)].map((mark) => [...mark.children]);

export const verticesOf = (path) =>
  [...path.getAttribute('d').matchAll(/([-\d.]+),([-\d.]+)/g)].map(([, x, y]) => ({
    x: +x,
    y: +y,
  }));

export const identity = (size) =>
  Array.from({ length: size }, (_, row) =>
    Array(size)
      .fill(0)
      .fill(1, row, row + 1),
  );

export function regressionData(truth, rows = 40) {
  const random = seededRandom(1);
  const X = Array.from({ length: rows }, () => truth.map(() => random.normal()));
  const y = X.map((row) =>
    row.reduce((sum, x, column) => sum + x * truth[column], random.normal()),
  );
  return { X, y };
}
