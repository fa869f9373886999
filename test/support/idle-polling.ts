// While it waits for the device, the webgpu package busy-polls through `setImmediate`. That takes a
// whole core from a software adapter, so its polls, which are native functions, wait 1 ms.
import { setImmediate } from 'node:timers';

const isNative = (callback) => String(callback).endsWith('{ [native code] }');

globalThis.setImmediate = (callback, ...values) =>
  isNative(callback) ? setTimeout(callback, 1, ...values) : setImmediate(callback, ...values);
