import * as tf from '@tensorflow/tfjs-core';
import type { Backend } from './types.js';

/** Spends the banner that the backend prints at its first write, leaving the user's flags alone. */
function silenceBanner(): void {
  const wasProduction = tf.env().getBool('PROD');
  tf.env().set('PROD', true);
  tf.scalar(0).dispose();
  tf.env().set('PROD', wasProduction);
}

export const cpu: Backend = {
  tfjsName: 'cpu',
  async start() {
    await import('@tensorflow/tfjs-backend-cpu');
    await tf.setBackend('cpu');
    silenceBanner();
    return { name: 'cpu', device: 'JavaScript', isGpu: false };
  },
};
