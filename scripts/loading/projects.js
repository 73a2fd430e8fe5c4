// Projects outside the checkout that have installed the package, as users do.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { cleanEnv } from '../tools.js';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const NODE = process.execPath;
export const devTool = (name) => path.join(root, 'node_modules/.bin', name);

export const outside = fs.mkdtempSync(path.join(os.tmpdir(), 'capture-exec-loading-'));
process.on('exit', () => fs.rmSync(outside, { recursive: true }));

const env = { ...cleanEnv, NO_COLOR: '1', DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1', YARN_ENABLE_TELEMETRY: '0' };

export function attempt(cwd, command, ...args) {
  return spawnSync(command, args, { cwd, env, encoding: 'utf8', timeout: 300_000 });
}

export function run(cwd, command, ...args) {
  const { status, stdout, stderr, error } = attempt(cwd, command, ...args);
  assert.equal(status, 0, `${command} ${args.join(' ')}\n${error ?? ''}${stdout}${stderr}`);
  return { stdout, stderr };
}

run(root, 'npm', 'pack', '--pack-destination', outside);
export const tarball = path.join(outside, fs.readdirSync(outside)[0]);

export function newProject(name) {
  const project = path.join(outside, name);
  fs.cpSync(path.join(root, 'test-scripts/consumer'), project, { recursive: true });
  fs.writeFileSync(path.join(project, 'package.json'), '{ "private": true }');
  return project;
}

export function install(name, ...specs) {
  const project = newProject(name);
  run(project, 'npm', 'install', '--prefer-offline', '--no-audit', ...specs);
  return project;
}

/** Runs test-scripts/consumer/exercise.cjs by some route. `native` says whether koffi should have been found. */
export function expectWorks(cwd, { native }, ...command) {
  assert.deepEqual(run(cwd, ...command), { stdout: `works, native: ${native}\n`, stderr: '' });
}
