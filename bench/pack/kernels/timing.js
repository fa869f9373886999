import * as tf from '@tensorflow/tfjs-core';
import { finishQueued } from '../../../kernels/runtime/pace.js';
import { activeDevice } from '../../../kernels/runtime/wgsl/device.js';

/** A series is long enough once it takes this much longer than the one before. */
const ENOUGH_SECONDS = 0.002;
/**
 * A launch that takes this long is timed alone, since the wait for the device is negligible beside
 * it.
 */
const LONG_SECONDS = 0.05;
const LONGEST_SERIES = 256;

/** The time of some work, from an idle device to an idle device. */
export async function secondsOf(work) {
  await finishQueued();
  const start = performance.now();
  await work();
  await finishQueued();
  return (performance.now() - start) / 1000;
}

/** The difference between two series leaves out what it costs to wait for a device. */
async function timeRepeats(repeat) {
  let shorter = await secondsOf(() => repeat(1));
  if (shorter >= LONG_SECONDS) return shorter;
  for (let count = 4; ; count *= 4) {
    const longer = await secondsOf(() => repeat(count));
    if (longer - shorter >= Math.max(ENOUGH_SECONDS, shorter))
      return (longer - shorter) / (0.75 * count);
    if (count === LONGEST_SERIES) return longer / count;
    shorter = longer;
  }
}

/** The time of `launch` in a series of them, after a first that compiles and allocates. */
export function secondsEach(launch) {
  const repeat = (count) => {
    for (let done = 0; done < count; done++) tf.tidy(() => void launch());
  };
  repeat(1);
  return timeRepeats(repeat);
}

/** The same where it is recorded and replayed, which spares the host's work. */
export async function secondsEachReplayed(launch) {
  const recording = activeDevice().record(() => tf.tidy(() => void launch()));
  try {
    recording.replay(1);
    return await timeRepeats((count) => recording.replay(count));
  } finally {
    recording.dispose();
  }
}
