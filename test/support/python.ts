import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { afterAll } from 'vitest';
import { findPython } from './machine.js';

const SERVER = `
import json, sys, traceback, warnings
import numpy as np
warnings.simplefilter('ignore')
scope = {'np': np, 'rng': np.random.default_rng(1)}
for line in sys.stdin:
    try:
        exec(json.loads(line), scope)
        reply = {'value': scope.pop('result', None)}
    except Exception:
        reply = {'error': traceback.format_exc()}
    print(json.dumps(json.dumps(reply, default=lambda array: array.ravel().tolist())), flush=True)
`;

/**
 * One Python process for a suite, working in `folder`. The function runs code there, and gives what
 * that assigns to `result`, with any array flattened.
 */
export function pythonIn(folder: string) {
  const child = spawn(findPython(), ['-c', SERVER], {
    cwd: folder,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const replies = createInterface(child.stdout)[Symbol.asyncIterator]();
  afterAll(() => void child.stdin.end());
  return async (code: string) => {
    const [indent] = /(?<=^\n) */.exec(code) ?? [''];
    child.stdin.write(`${JSON.stringify(code.replaceAll(`\n${indent}`, '\n'))}\n`);
    const text = JSON.parse((await replies.next()).value).replaceAll('NaN', '"NaN"');
    const { value, error } = JSON.parse(text, (_, item) => (item === 'NaN' ? NaN : item));
    if (error) throw new Error(error);
    return value;
  };
}
