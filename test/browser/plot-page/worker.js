import { draw } from './draw.js';

self.onmessage = ({ data }) => draw(data).then((figures) => postMessage(figures), reportError);
