// A connection that submits runs, and closes them with itself.
import { checkNumber, checkOptionNames, invalidOption } from '../core/options.js';
import { ignore, Link, PATIENCE_SECONDS } from './link.js';
import { closedQueue, Submission, type Work } from './submission.js';

/** The options of `connect`. */
export interface QueueOptions {
  /** Called with a sentence when no worker is listening, and when Redis goes or comes back. */
  onNotice?: (message: string) => void;
  /**
   * How many seconds a call waits for a Redis that does not answer or takes no writes. The default
   * is 60.
   */
  patience?: number;
}

export class Submitter {
  private readonly open = new Set<Submission>();
  private closing?: Promise<void>;

  private constructor(readonly link: Link) {}

  static async connect(url: string | URL, options: QueueOptions = {}): Promise<Submitter> {
    checkOptionNames('connect', options, ['onNotice', 'patience']);
    const { onNotice = ignore, patience = PATIENCE_SECONDS } = options;
    if (typeof onNotice !== 'function') throw invalidOption('onNotice', 'a function', onNotice);
    checkNumber('patience', patience, { above: 0 });
    return new Submitter(await Link.open(url, onNotice, patience));
  }

  submit(work: Work): Submission {
    if (this.closing) throw closedQueue();
    const { link, open } = this;
    const submission: Submission = new Submission(link, work, () => {
      open.delete(submission);
    });
    open.add(submission);
    return submission;
  }

  close(): Promise<void> {
    const closeAll = (): Promise<unknown> => Promise.all([...this.open].map((run) => run.close()));
    return (this.closing ??= closeAll().then(() => this.link.close()));
  }
}
