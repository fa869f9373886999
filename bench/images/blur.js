/**
 * The valid part of a convolution, which reads nothing beyond the edges, and the matching crop of
 * the sharp image.
 */
export function blur({ data, width, height, depth = 1, channels }, psf) {
  const { width: columns, height: rows, depth: planes = 1 } = psf;
  const size = {
    width: width - columns + 1,
    height: height - rows + 1,
    depth: depth - planes + 1,
    channels,
  };
  const [lines, length] = [size.depth * size.height, size.width * channels];
  const [blurred, sharp] = [0, 1].map(() => new Float32Array(lines * length));
  const addShifted = (target, behind, down, across, weight) => {
    for (let line = 0; line < lines; line++) {
      const plane = Math.floor(line / size.height) + planes - 1 - behind;
      const row = (line % size.height) + rows - 1 - down;
      const start = ((plane * height + row) * width + columns - 1 - across) * channels;
      for (let at = 0; at < length; at++) target[line * length + at] += weight * data[start + at];
    }
  };
  const sum = psf.data.reduce((total, weight) => total + weight);
  psf.data.forEach((weight, at) => {
    const line = Math.floor(at / columns);
    if (weight !== 0)
      addShifted(blurred, Math.floor(line / rows), line % rows, at % columns, weight / sum);
  });
  addShifted(sharp, planes >> 1, rows >> 1, columns >> 1, 1);
  return { blurred: { ...size, data: blurred }, sharp: { ...size, data: sharp } };
}

/** An image of a function of z, y and x, each counted from the middle. */
export function drawn([depth, height, width], valueAt) {
  const data = Float32Array.from({ length: depth * height * width }, (_, at) => {
    const line = Math.floor(at / width);
    return valueAt(
      Math.floor(line / height) - (depth >> 1),
      (line % height) - (height >> 1),
      (at % width) - (width >> 1),
    );
  });
  return { data, depth, height, width, channels: 1 };
}

export const gaussian = (sigmas) =>
  drawn(
    sigmas.map((sigma) => 2 * Math.ceil(3 * sigma) + 1),
    (...place) =>
      Math.exp(-(Math.hypot(...place.map((own, axis) => own / sigmas[axis] || 0)) ** 2) / 2),
  );

export function correlation(one, other) {
  const centred = (values) => {
    const mean = values.reduce((sum, value) => sum + value) / values.length;
    return Float64Array.from(values, (value) => value - mean);
  };
  const dot = (left, right) => left.reduce((sum, value, at) => sum + value * right[at], 0);
  const [a, b] = [one, other].map(centred);
  return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
}
