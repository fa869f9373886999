import { denoiseImage, useBackend } from 'fusefit';

const violations = new Set();
addEventListener('securitypolicyviolation', (event) => violations.add(event.effectiveDirective));

async function denoise(backend) {
  const { device } = await useBackend(backend, { threads: 2 });
  const data = Uint8Array.from({ length: 400 }, (_, at) => (at % 4 < 2 ? 0 : 200));
  const { image } = await denoiseImage({ data, width: 4, height: 100 }, { lambda: 40 });
  return { device, row: [...image.data.subarray(-4)], violations: [...violations] };
}

// Started by the page itself: what a test evaluates is exempt from the policy.
window.outcome = denoise(location.hash.slice(1)).catch(({ name, code, message }) => ({
  name,
  code,
  message,
}));
