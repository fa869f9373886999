import { relative } from 'node:path';

const sentences = (list) => list.map((what) => `Skipped ${what}.`).join('\n');

/**
 * A reporter that names the suites that this machine cannot run (`skipped`), and the tests that lack
 * their data. A strict run fails instead, except for want of data that cannot be installed.
 */
export function reportSkips({ skipped, missingData, isStrict }) {
  if (isStrict && skipped.length > 0) {
    throw new Error(`FUSEFIT_SKIP_NOTHING is set, but suites cannot run.\n${sentences(skipped)}`);
  }
  return {
    onTestRunEnd(modules) {
      const notice = sentences([...skipped, ...missingData]);
      if (notice) console.log(`${notice}\n`);
      if (!isStrict) return;

      const tests = modules.flatMap(({ moduleId, children }) =>
        [...children.allTests('skipped')].map(({ name }) => `${relative('.', moduleId)}: ${name}`),
      );
      if (tests.length === 0) return;
      console.log(`${sentences([...new Set(tests)])}\n`);
      if (missingData.length > 0) return;
      console.error('FUSEFIT_SKIP_NOTHING is set, and no data is missing, but tests were skipped.');
      process.exitCode = 1;
    },
  };
}
