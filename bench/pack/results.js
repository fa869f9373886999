// The files of a run. They are up to date after every record, in case the machine goes down.
import { appendFileSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export class ResultFiles {
  constructor(folder, machine, format) {
    Object.assign(this, { folder, format, results: { machine, steps: [], records: [] } });
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'log.txt'), '');
    this.save();
  }

  onRecord = (record) => {
    this.results.records.push(record);
    this.save();
  };

  onEnd = (step) => {
    this.results.steps.push(step);
    this.save();
  };

  onLog = (line) => appendFileSync(join(this.folder, 'log.txt'), `${line}\n`);

  save() {
    this.replace('results.json', JSON.stringify(this.results, undefined, 1));
    this.replace('report.txt', this.format(this.results));
  }

  replace(name, text) {
    const file = join(this.folder, name);
    writeFileSync(`${file}.part`, `${text}\n`);
    renameSync(`${file}.part`, file);
  }
}
