// Connected components in one scan, with a union-find over provisional labels.
import { at } from '../../../tensor/image/common/rows.as';

// A label's record: the sum of its pixels as a float64, then their count and its parent as int32s.
const COUNT: usize = 8;
const PARENT: usize = 12;

function rootOf(label: usize): usize {
  for (
    let parent = load<usize>(label, PARENT);
    parent !== label;
    parent = load<usize>(label, PARENT)
  ) {
    store<usize>(label, load<usize>(parent, PARENT), PARENT);
    label = load<usize>(label, PARENT);
  }
  return label;
}

/** Whether `pixel` is joined to the one `stride` bytes on, by its right or its lower edge. */
function isJoined(
  pixel: usize,
  stride: usize,
  isRight: bool,
  values: usize,
  right: usize,
  below: usize,
  mask: usize,
  isotropic: bool,
  limit: f32,
): bool {
  if (mask && load<f32>(mask + pixel) * load<f32>(mask + pixel + stride) === 0) return false;
  if (!right) return abs(load<f32>(values + pixel + stride) - load<f32>(values + pixel)) < limit;
  if (!isotropic) return abs(load<f32>((isRight ? right : below) + pixel)) < limit;
  const across = load<f32>(right + pixel);
  const down = load<f32>(below + pixel);
  return across * across + down * down < limit * limit;
}

/** BAR passes no `dual`. `records` has room for 16 bytes a pixel. */
export function averageRegions(
  values: usize,
  dual: usize,
  mask: usize,
  result: usize,
  height: i32,
  width: i32,
  isotropic: bool,
  limit: f32,
  threshold: f64,
  records: usize,
): void {
  const rowBytes = (<usize>width) << 2;
  const below = at(dual, height, width, 0);
  let fresh = records;
  let pixel: usize = 0;
  for (let row = 0; row < height; row++) {
    let label: usize = 0;
    for (let column = 0; column < width; column++, pixel += 4) {
      const joinsLeft =
        column > 0 &&
        inline.always(isJoined(pixel - 4, 4, true, values, dual, below, mask, isotropic, limit));
      if (
        row > 0 &&
        inline.always(
          isJoined(pixel - rowBytes, rowBytes, false, values, dual, below, mask, isotropic, limit),
        )
      ) {
        const above = load<usize>(result + pixel - rowBytes);
        if (!joinsLeft) label = above;
        else if (above !== label) {
          const one = inline.always(rootOf(above));
          const other = inline.always(rootOf(label));
          label = min(one, other);
          store<usize>(max(one, other), label, PARENT);
        }
      } else if (!joinsLeft) {
        label = fresh;
        fresh += 16;
        v128.store(label, i32x4.splat(0));
        store<usize>(label, label, PARENT);
      }
      store<usize>(result + pixel, label);
      store<f64>(label, load<f64>(label) + load<f32>(values + pixel));
      store<i32>(label, load<i32>(label, COUNT) + 1, COUNT);
    }
  }

  // A parent precedes its children, so one pass gathers the sums and one hands the means back.
  for (let label = fresh - 16; label > records; label -= 16) {
    const parent = load<usize>(label, PARENT);
    if (parent === label) continue;
    store<f64>(parent, load<f64>(parent) + load<f64>(label));
    store<i32>(parent, load<i32>(parent, COUNT) + load<i32>(label, COUNT), COUNT);
  }
  for (let label = records; label < fresh; label += 16) {
    const parent = load<usize>(label, PARENT);
    const mean = load<f64>(label) / load<i32>(label, COUNT);
    const shrunk = abs(mean) <= threshold ? 0 : dual ? mean - copysign(threshold, mean) : mean;
    store<f32>(label, parent === label ? <f32>shrunk : load<f32>(parent));
  }
  for (let index: usize = 0; index < pixel; index += 4) {
    store<f32>(result + index, load<f32>(load<usize>(result + index)));
  }
}
