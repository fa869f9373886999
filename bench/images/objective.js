// Total variation in plain float64, to check fusefit and its peers alike.

/** The objective of `x`, with each channel on its own. */
export function objective({ data: y, width, height, channels }, x, lambda, isotropic = false) {
  const stride = width * channels;
  let total = 0;
  for (let index = 0; index < y.length; index++) {
    const across = (index % stride) + channels < stride ? x[index + channels] - x[index] : 0;
    const down = index < (height - 1) * stride ? x[index + stride] - x[index] : 0;
    const variation = isotropic
      ? Math.sqrt(across ** 2 + down ** 2)
      : Math.abs(across) + Math.abs(down);
    total += (y[index] - x[index]) ** 2 / 2 + lambda * variation;
  }
  return total;
}

/** A lower bound on the anisotropic optimum of a grey image, by accelerated ascent on its dual. */
export function lowerBound({ data: y, width }, lambda, iterations) {
  const size = y.length;
  const [dual, ahead] = [0, 1].map(() => new Float64Array(2 * size));
  const x = new Float64Array(size);
  const recover = (flows) => {
    for (let pixel = 0; pixel < size; pixel++) {
      const inflow =
        (pixel > 0 ? flows[pixel - 1] : 0) + (pixel >= width ? flows[size + pixel - width] : 0);
      x[pixel] = y[pixel] + flows[pixel] + flows[size + pixel] - inflow;
    }
  };
  const step = (edge, slope, momentum) => {
    const moved = ahead[edge] + slope / 8;
    const next = (Math.abs(moved + lambda) - Math.abs(moved - lambda)) / 2;
    ahead[edge] = next + momentum * (next - dual[edge]);
    dual[edge] = next;
  };
  for (let iteration = 0; iteration < iterations; iteration++) {
    recover(ahead);
    const momentum = iteration / (iteration + 4);
    for (let start = 0; start < size; start += width) {
      for (let pixel = start; pixel < start + width - 1; pixel++)
        step(pixel, x[pixel + 1] - x[pixel], momentum);
    }
    for (let pixel = 0; pixel < size - width; pixel++)
      step(size + pixel, x[pixel + width] - x[pixel], momentum);
  }
  recover(dual);
  return x.reduce((sum, value, pixel) => sum + (y[pixel] ** 2 - value ** 2) / 2, 0);
}
