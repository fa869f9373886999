// Lets the next file be decoded, and the last one encoded, while one is solved.
import type { Turns } from '../../io/image/denoise-file.js';

/** The files in progress at once: one decoding, one solving, one encoding. */
const MOST_FILES = 3;
/**
 * A file with more bytes of pixels than this overlaps with no other, so that a batch needs little
 * more memory than its largest file.
 */
const LARGEST_SHARING = 2 ** 28;

export interface OverlapListener<Result> {
  /** `seconds` leaves out the time that the file waited for others. */
  onResult(result: Result, at: number, seconds: number): void;
  /** Throws to stop the batch. */
  onFailure(error: unknown, at: number): void;
}

/** A promise, and what resolves it. */
function gate(): [opened: Promise<void>, open: () => void] {
  let open!: () => void;
  return [new Promise((resolve) => (open = resolve)), open];
}

/**
 * Starts `work` on each file in order. They are solved one at a time, and the listener hears of them in
 * order. If it throws, the signal aborts those in progress, and they have ended when this rejects.
 */
export async function overlap<Result>(
  count: number,
  work: (at: number, turns: Turns, signal: AbortSignal) => Promise<Result>,
  listener: OverlapListener<Result>,
  mostFiles = MOST_FILES,
): Promise<void> {
  const stop = new AbortController();
  const reported: Promise<void>[] = [];
  let lastSolve = Promise.resolve();
  for (let at = 0; at < count; at++) {
    await reported[at - mostFiles];
    if (stop.signal.aborted) break;
    const [earlierSolves, earlierReports] = [lastSolve, reported[at - 1]];
    const [[mayGoOn, letNextStart], [isSolved, markSolved]] = [gate(), gate()];
    let [start, isAlone] = [performance.now(), false];
    const waitFor = async (others?: Promise<void>): Promise<void> => {
      const paused = performance.now();
      await others;
      start += performance.now() - paused;
      stop.signal.throwIfAborted();
    };
    const turns: Turns = {
      toRead(bytes) {
        isAlone = bytes > LARGEST_SHARING;
        return waitFor(isAlone ? earlierReports : undefined);
      },
      async toSolve(solve) {
        await waitFor(earlierSolves);
        if (!isAlone) letNextStart();
        return solve().finally(markSolved);
      },
    };

    const report = work(at, turns, stop.signal).then(
      (result) => {
        const seconds = (performance.now() - start) / 1000;
        return () => listener.onResult(result, at, seconds);
      },
      (error) => () => listener.onFailure(error, at),
    );
    void report.then(markSolved).then(letNextStart);
    lastSolve = earlierSolves.then(() => isSolved);
    reported[at] = Promise.all([report, earlierReports])
      .then(([tell]) => (stop.signal.aborted ? undefined : tell()))
      .catch((error) => stop.abort(error));
    await mayGoOn;
  }
  await reported.at(-1);
  stop.signal.throwIfAborted();
}
