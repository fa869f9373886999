// Standard output and error, set up so that no failure to write them goes unnoticed.
import { writeFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { Writable } from 'node:stream';
import { accessError } from '../io/files.js';
import { EXIT, fail, printTo, raiseExitCode } from './output.js';

/** Node's own stream to a file drops the rest of a short write, which is how a disk fills up. */
function wholeWrites(descriptor: number): Writable {
  return new Writable({
    write(chunk, _, done) {
      try {
        writeFileSync(descriptor, chunk);
      } catch (error) {
        return done(error as Error);
      }
      done();
    },
  });
}

/** A reader that has seen enough, such as `head`, is no failure. */
function onFailure(stream: Writable, report: (error: Error) => void): void {
  stream.on('error', (error: NodeJS.ErrnoException) => error.code === 'EPIPE' || report(error));
}

/** The command goes on after such a failure, so that its files are still written. */
export function watchStreams(): void {
  // With a listener, exceeding the file size limit fails the write instead of ending the process.
  process.on('SIGXFSZ', () => {});
  const results = (process.stdout as Writable) instanceof Socket ? process.stdout : wholeWrites(1);
  printTo(results);
  onFailure(results, (error) => fail(accessError('write', 'standard output', error)));
  onFailure(process.stderr, () => raiseExitCode(EXIT.failed));
}
