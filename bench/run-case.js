// Runs one case for run.js, and sends back its result.
const [file, name] = process.argv.slice(2);
const result = await (await import(file)).default[name]();
process.send({ peakBytes: process.resourceUsage().maxRSS * 1024, ...result }, () =>
  process.disconnect(),
);
