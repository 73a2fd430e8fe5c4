// Where c-ares was built without getrandom, as conda-forge's is, this opens /dev/urandom for good. That is no test's leak.
import 'node:dns';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, afterEach, beforeEach, expect } from 'vitest';
import { leaksSince, snapshot } from './leaks.js';

// A temp folder of this file's own, so that anything in it is a leak.
const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'capture-exec-test-')));
const temp = path.join(root, 'temp');
fs.mkdirSync(temp);
const envBefore = { ...process.env };
Object.assign(process.env, { TMPDIR: temp, TEMP: temp, TEST_ROOT: root, CAPTURE_EXEC_LAUNCHER: '' });
// No test needs them, and Node reads them at each start, which can take longer than all the rest of it.
delete process.env.NODE_EXTRA_CA_CERTS;

const warnings = [];
const noteWarning = (warning) => warnings.push(String(warning));
process.on('warning', noteWarning);

let before = [];
beforeEach(() => {
  before = snapshot();
});
afterEach(async () => {
  expect(await leaksSince(before)).toEqual([]);
  expect(warnings.splice(0)).toEqual([]);
});
afterAll(() => {
  fs.rmSync(root, { recursive: true, force: true });
  // The next file may run in this process.
  process.off('warning', noteWarning);
  for (const name of Object.keys(process.env)) if (!(name in envBefore)) delete process.env[name];
  Object.assign(process.env, envBefore);
});
