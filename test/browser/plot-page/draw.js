import { plotBeforeAfter, plotSignal } from 'fusefit/plot';

export async function draw(title) {
  const result = { values: [0.5, 0.5, 2.5, 2.5], lambda: 1, method: 'tv', order: 1 };
  const { svg } = await plotSignal([0, 0, 3, 3], result, { title });
  const { png } = await plotBeforeAfter(new ImageData(3, 2), new ImageData(3, 2), { size: 3 });
  return { svg, png };
}
