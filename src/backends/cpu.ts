import * as tf from '@tensorflow/tfjs-core';
import type { Backend } from './types.js';

/**
 * Triggers the backend's one-time banner with output suppressed, and then restores the user's
 * flags.
 */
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
