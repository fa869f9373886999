// The passes of passes.ts on a bundle of 16 lines, with one line in each lane. Each position along
// the lines takes four cells, and a cell is a vector of real parts and then one of imaginary parts.

export const CELL: usize = 32;
export const PLACE: usize = 4 * CELL;

const SIN_60: f32 = 0.8660254037844386;
const COS_72: f32 = 0.30901699437494745;
const SIN_72: f32 = 0.9510565162951535;
const COS_144: f32 = -0.8090169943749475;
const SIN_144: f32 = 0.5877852522924731;

function add(left: v128, right: v128): v128 {
  return f32x4.add(left, right);
}

function sub(left: v128, right: v128): v128 {
  return f32x4.sub(left, right);
}

function times(values: v128, factor: f32): v128 {
  return f32x4.mul(values, f32x4.splat(factor));
}

export function put(cell: usize, real: v128, imaginary: v128): void {
  v128.store(cell, real);
  v128.store(cell, imaginary, 16);
}

/**
 * Multiplies by a twiddle factor and stores the product. The factor's imaginary part is `apart`
 * bytes after `entry`.
 */
export function putTurned(
  cell: usize,
  real: v128,
  imaginary: v128,
  entry: usize,
  apart: usize,
): void {
  const cosine = v128.load32_splat(entry);
  const sine = v128.load32_splat(entry + apart);
  v128.store(cell, f32x4.sub(f32x4.mul(real, cosine), f32x4.mul(imaginary, sine)));
  v128.store(cell, f32x4.add(f32x4.mul(real, sine), f32x4.mul(imaginary, cosine)), 16);
}

// Each radix function computes the butterflies of one p. Their inputs are `span` bytes apart. Their
// outputs are `run` bytes apart, which is also the range of q. Output k is multiplied by the root
// `k · turn` bytes into the table.

function radix2(
  from: usize,
  to: usize,
  span: usize,
  run: usize,
  roots: usize,
  turn: usize,
  apart: usize,
): void {
  const end = from + run;
  do {
    const ar = v128.load(from),
      ai = v128.load(from, 16);
    const br = v128.load(from + span),
      bi = v128.load(from + span, 16);
    inline.always(put(to, add(ar, br), add(ai, bi)));
    inline.always(putTurned(to + run, sub(ar, br), sub(ai, bi), roots + turn, apart));
    to += CELL;
  } while ((from += CELL) < end);
}

function radix3(
  from: usize,
  to: usize,
  span: usize,
  run: usize,
  roots: usize,
  turn: usize,
  apart: usize,
): void {
  const end = from + run;
  do {
    const ar = v128.load(from),
      ai = v128.load(from, 16);
    const br = v128.load(from + span),
      bi = v128.load(from + span, 16);
    const cr = v128.load(from + 2 * span),
      ci = v128.load(from + 2 * span, 16);
    const sumR = add(br, cr),
      sumI = add(bi, ci);
    const evenR = sub(ar, times(sumR, 0.5)),
      evenI = sub(ai, times(sumI, 0.5));
    const oddR = times(sub(br, cr), SIN_60),
      oddI = times(sub(bi, ci), SIN_60);
    inline.always(put(to, add(ar, sumR), add(ai, sumI)));
    inline.always(putTurned(to + run, add(evenR, oddI), sub(evenI, oddR), roots + turn, apart));
    inline.always(
      putTurned(to + 2 * run, sub(evenR, oddI), add(evenI, oddR), roots + 2 * turn, apart),
    );
    to += CELL;
  } while ((from += CELL) < end);
}

function radix4(
  from: usize,
  to: usize,
  span: usize,
  run: usize,
  roots: usize,
  turn: usize,
  apart: usize,
): void {
  const end = from + run;
  do {
    const ar = v128.load(from),
      ai = v128.load(from, 16);
    const cr = v128.load(from + 2 * span),
      ci = v128.load(from + 2 * span, 16);
    const acR = add(ar, cr),
      acI = add(ai, ci);
    const evenR = sub(ar, cr),
      evenI = sub(ai, ci);
    const br = v128.load(from + span),
      bi = v128.load(from + span, 16);
    const dr = v128.load(from + 3 * span),
      di = v128.load(from + 3 * span, 16);
    const bdR = add(br, dr),
      bdI = add(bi, di);
    const oddR = sub(br, dr),
      oddI = sub(bi, di);
    inline.always(put(to, add(acR, bdR), add(acI, bdI)));
    inline.always(putTurned(to + run, add(evenR, oddI), sub(evenI, oddR), roots + turn, apart));
    inline.always(putTurned(to + 2 * run, sub(acR, bdR), sub(acI, bdI), roots + 2 * turn, apart));
    inline.always(
      putTurned(to + 3 * run, sub(evenR, oddI), add(evenI, oddR), roots + 3 * turn, apart),
    );
    to += CELL;
  } while ((from += CELL) < end);
}

function radix5(
  from: usize,
  to: usize,
  span: usize,
  run: usize,
  roots: usize,
  turn: usize,
  apart: usize,
): void {
  const end = from + run;
  do {
    const br = v128.load(from + span),
      bi = v128.load(from + span, 16);
    const er = v128.load(from + 4 * span),
      ei = v128.load(from + 4 * span, 16);
    const outerR = add(br, er),
      outerI = add(bi, ei);
    const outerOddR = sub(br, er),
      outerOddI = sub(bi, ei);
    const cr = v128.load(from + 2 * span),
      ci = v128.load(from + 2 * span, 16);
    const dr = v128.load(from + 3 * span),
      di = v128.load(from + 3 * span, 16);
    const innerR = add(cr, dr),
      innerI = add(ci, di);
    const innerOddR = sub(cr, dr),
      innerOddI = sub(ci, di);
    const ar = v128.load(from),
      ai = v128.load(from, 16);
    inline.always(put(to, add(ar, add(outerR, innerR)), add(ai, add(outerI, innerI))));

    let evenR = add(ar, add(times(outerR, COS_72), times(innerR, COS_144)));
    let evenI = add(ai, add(times(outerI, COS_72), times(innerI, COS_144)));
    let oddR = add(times(outerOddR, SIN_72), times(innerOddR, SIN_144));
    let oddI = add(times(outerOddI, SIN_72), times(innerOddI, SIN_144));
    inline.always(putTurned(to + run, add(evenR, oddI), sub(evenI, oddR), roots + turn, apart));
    inline.always(
      putTurned(to + 4 * run, sub(evenR, oddI), add(evenI, oddR), roots + 4 * turn, apart),
    );

    evenR = add(ar, add(times(outerR, COS_144), times(innerR, COS_72)));
    evenI = add(ai, add(times(outerI, COS_144), times(innerI, COS_72)));
    oddR = sub(times(outerOddR, SIN_144), times(innerOddR, SIN_72));
    oddI = sub(times(outerOddI, SIN_144), times(innerOddI, SIN_72));
    inline.always(
      putTurned(to + 2 * run, add(evenR, oddI), sub(evenI, oddR), roots + 2 * turn, apart),
    );
    inline.always(
      putTurned(to + 3 * run, sub(evenR, oddI), add(evenI, oddR), roots + 3 * turn, apart),
    );
    to += CELL;
  } while ((from += CELL) < end);
}

/**
 * `length` has no prime factor above 5. The passes alternate between the two buffers, so it returns
 * the one that holds the result.
 */
export function transformBundle(from: usize, to: usize, length: i32, roots: usize): usize {
  const apart = (<usize>length) << 2;
  for (let done = 1; done < length;) {
    const left = length / done;
    const radix = left % 4 === 0 ? 4 : left % 3 === 0 ? 3 : left % 5 === 0 ? 5 : 2;
    const run = PLACE * done;
    const span = PLACE * (length / radix);
    for (let p = 0; p < left / radix; p++) {
      const terms = from + run * p;
      const results = to + run * p * radix;
      const turn = (<usize>(done * p)) << 2;
      if (radix === 4) radix4(terms, results, span, run, roots, turn, apart);
      else if (radix === 3) radix3(terms, results, span, run, roots, turn, apart);
      else if (radix === 5) radix5(terms, results, span, run, roots, turn, apart);
      else radix2(terms, results, span, run, roots, turn, apart);
    }
    const filled = to;
    to = from;
    from = filled;
    done *= radix;
  }
  return from;
}
