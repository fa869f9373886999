import { printable } from '../core/display.js';

/** A drawn chart. Converting it to a string gives its SVG. */
export interface Chart {
  /** A whole SVG document with its legend, which may also be placed inside HTML. */
  svg: string;
  /** The width in pixels. */
  width: number;
  /** The height in pixels. */
  height: number;
}

/** A drawn picture. */
export interface Picture {
  /** The bytes of a PNG file. */
  png: Uint8Array;
  /** The width in pixels. */
  width: number;
  /** The height in pixels. */
  height: number;
}

interface NotebookDisplay {
  svg(text: string): void;
  png(bytes: Uint8Array): void;
}

/** tslab has no hook for rich values: it prints them, and lends its display only through this. */
function notebookDisplay(): NotebookDisplay | undefined {
  const host = globalThis as {
    __tslab__?: { require(name: string): { display: NotebookDisplay } };
  };
  return host.__tslab__?.require('tslab').display;
}

function show(figure: Chart | Picture): string {
  const display = notebookDisplay();
  if (!display) {
    const kind = 'svg' in figure ? 'chart, in .svg' : 'picture, in .png';
    return `[${figure.width} × ${figure.height} ${kind}]`;
  }
  if ('svg' in figure) display.svg(figure.svg);
  else display.png(figure.png);
  return '';
}

/** Makes a figure print as one line, and appear inline when a notebook prints it. */
export function displayable<Figure extends Chart | Picture>(figure: Figure): Figure {
  if ('svg' in figure) Object.defineProperty(figure, 'toString', { value: () => figure.svg });
  return printable(figure, show);
}
