import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import {
  formatCount,
  formatFields,
  formatMembers,
  formatNumber,
  formatOutcome,
  formatTable,
  printable,
} from '../../src/core/display.js';

describe('text display', () => {
  it.each([
    [-0, '0'],
    [0.1 + 0.2, '0.3'],
    [-2 / 3, '-0.6667'],
    [1234567, '1234567'],
    [12345.6, '12346'],
    [0.00012345678, '0.0001235'],
    [1.5e-9, '1.5e-9'],
    [3e21, '3e+21'],
    [NaN, 'NaN'],
  ])('writes %d as %s', (value, text) => expect(formatNumber(value)).toBe(text));

  it('counts in the singular and the plural', () => {
    expect([formatCount(1, 'row'), formatCount(1200, 'row')]).toEqual(['1 row', '1,200 rows']);
  });

  it('shortens runs of members, and counts those left out', () => {
    expect(formatMembers([0, 1, 3, 4, 5, 6], [...'abcdefg'])).toBe('a, b, d … g');
    expect(formatMembers([1, 3, 5, 7, 8], undefined, 2)).toBe('1, 3 and 3 more');
  });

  it('aligns a table, and counts the rows left out', () => {
    const columns = { name: ([name]) => name, value: ([, value]) => value };
    const table = formatTable(Object.entries({ calcium: 0.5, pH: -12, zinc: 1 }), columns, 2);
    expect(table).toBe('name     value\ncalcium    0.5\npH         -12\n… and 1 more row');
  });

  it('skips absent fields, and keeps control characters from the terminal', () => {
    const text = formatFields({ lambda: 2, gap: undefined, name: 'a\r\n\u001b[2Jb' });
    expect(text).toBe('lambda  2\nname    a [2Jb');
  });

  it('says when a result has not converged', () => {
    const text = formatOutcome({
      converged: false,
      iterations: 1,
      backend: 'cpu',
      warnings: ['a'],
    });
    expect(text).toBe('NOT converged after 1 iteration on cpu.\nWarning: a');
  });

  it('changes how a result prints, and nothing else', () => {
    const result = printable({ lambda: 2 }, ({ lambda }) => `lambda is ${lambda}`);
    expect(inspect(result)).toBe('lambda is 2');
    expect(result).toStrictEqual({ lambda: 2 });
    expect(inspect({ ...result })).toBe('{ lambda: 2 }');
  });
});
