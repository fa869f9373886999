// What a worker's two threads offer each other.
import type { Assignment, ListenerSettings } from './listener.js';

export type ListeningSide = {
  /** Resolves to the address as it may be shown. */
  listen(url: string, settings: ListenerSettings): Promise<string>;
  download(piece: string): Promise<Uint8Array | null>;
  /** Finishes the jobs in progress, and resolves to the total number of jobs finished. */
  stop(): Promise<number>;
};

export type SolvingSide = {
  solve(ticket: number, job: Assignment): Promise<Uint8Array | undefined>;
  abort(ticket: number): void;
  notify(message: string): void;
  giveUp(reason: string): void;
};
