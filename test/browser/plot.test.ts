import { expect, it } from 'vitest';
import { bundledSite } from './site.js';

const open = bundledSite('plot-page');

it.each(['page', 'worker'])('draws SVG and PNG in a %s', async (place) => {
  const page = await open();
  const title = '<b>a\u00a0&amp; "b"</b>';
  const drawn = await page.evaluate(
    async ([place, title]) => {
      const { svg, png } = await window.drawers[place](title);
      const file = new DOMParser().parseFromString(svg, 'image/svg+xml');
      const { width, height } = await createImageBitmap(new Blob([png]));
      document.body.innerHTML = svg;
      const titleIn = (root) => [...root.querySelectorAll('text')].at(-1).textContent;
      return {
        faults: file.querySelectorAll('parsererror').length,
        namespace: file.documentElement.namespaceURI,
        titles: [titleIn(file), titleIn(document)],
        picture: [width, height],
      };
    },
    [place, title],
  );
  const namespace = 'http://www.w3.org/2000/svg';
  expect(drawn).toEqual({ faults: 0, namespace, titles: [title, title], picture: [25, 2] });
});
