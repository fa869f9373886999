export async function readPicture(file) {
  const bitmap = await createImageBitmap(file);
  const { width, height } = bitmap;
  const context = new OffscreenCanvas(width, height).getContext('2d');
  context.drawImage(bitmap, 0, 0);
  bitmap.close();
  return context.getImageData(0, 0, width, height);
}

/** Something to try before a picture is dropped: a landscape with noise added. */
export function samplePicture() {
  const [width, height] = [384, 256];
  const context = new OffscreenCanvas(width, height).getContext('2d');
  const shapes = [
    ['#7fb2d9', 'M0 0H384V256H0Z'],
    ['#e8cf6a', 'M262 66a34 34 0 1 0 68 0a34 34 0 1 0-68 0'],
    ['#5d6b8c', 'M0 170L84 62L150 140L204 96L310 200H0Z'],
    ['#4f8a55', 'M0 196Q130 150 230 186T384 168V256H0Z'],
    ['#d9d2c3', 'M160 184h64v44h-64Z'],
    ['#a8493a', 'M150 186L192 152L234 186Z M184 202h16v26h-16Z'],
  ];
  for (const [colour, path] of shapes) {
    context.fillStyle = colour;
    context.fill(new Path2D(path));
  }
  const picture = context.getImageData(0, 0, width, height);
  const noise = () => 40 * (Math.random() + Math.random() + Math.random() - 1.5);
  picture.data.forEach((value, index) => {
    if (index % 4 !== 3) picture.data[index] = value + noise();
  });
  return picture;
}

/** Before minus after: mid grey where they agree, and black or white where they differ by `limit`. */
export function residual(before, after, limit) {
  const data = before.data.slice();
  for (let index = 0; index < data.length; index++) {
    if (index % 4 !== 3) data[index] = 128 + (128 * (data[index] - after.data[index])) / limit;
  }
  return { data, width: before.width, height: before.height };
}

export function paint(canvas, { data, width, height }) {
  Object.assign(canvas, { width, height });
  canvas.getContext('2d').putImageData(new ImageData(data, width, height), 0, 0);
}

export function savePng(canvas, name) {
  canvas.toBlob((blob) => {
    const href = URL.createObjectURL(blob);
    Object.assign(document.createElement('a'), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
}
