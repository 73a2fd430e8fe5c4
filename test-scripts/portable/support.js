import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { captureExec, captureExecSync } from 'capture-exec';

export const NODE = process.execPath;
export const fromHere = (name) => fileURLToPath(new URL(name, import.meta.url));
export const CHILD = fromHere('../child.js');
export const CLI = fromHere('../../dist/cli.js');
export const child = (...args) => [NODE, [CHILD, ...args.map(String)]];

export const forms = Object.entries({ async: captureExec, blocking: async (...call) => captureExecSync(...call) });

export const onWindows = process.platform === 'win32';

export const hasLibc = !onWindows && !process.env.MODEL_WITHOUT_LIBC;
export const needsLibc = { skip: !hasLibc && 'needs the C library' };
export const onPosix = { skip: onWindows && 'not on Windows' };

/** The options that skip a test under Wine, with the reason. */
export const notUnderWine = (reason) => ({ skip: Boolean(process.env.WINEPREFIX) && `Wine: ${reason}` });

const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'capture-exec-portable-')));
process.on('exit', () => fs.rmSync(root, { recursive: true, force: true, maxRetries: 5 }));

export function folderWith(files = {}) {
  const folder = fs.mkdtempSync(path.join(root, 'a folder '));
  for (const [name, content] of Object.entries(files))
    fs.writeFileSync(path.join(folder, name), content, { mode: 0o755 });
  return folder;
}

export const pidsIn = (text) => Array.from(text.matchAll(/^pid (\d+)/gm), ([, pid]) => Number(pid));

export function isAlive(pid) {
  try {
    process.kill(pid, 0);
    return onWindows || !fs.existsSync('/proc/self') || !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

export async function assertGone(pids) {
  assert.ok(pids.length > 0);
  for (let look = 0; look < 200 && pids.some(isAlive); look += 1) await delay(50);
  const left = pids.filter(isAlive);
  for (const pid of left) process.kill(pid, 'SIGKILL');
  assert.deepEqual(left, []);
}

export function abortWhenReady() {
  const controller = new AbortController();
  return { signal: controller.signal, onLine: (line) => line === 'ready' && controller.abort() };
}

/** Compares only what `expected` has. */
export function assertHas(actual, expected) {
  const part = (whole, shape) =>
    shape?.constructor === Object && whole
      ? Object.fromEntries(Object.keys(shape).map((key) => [key, part(whole[key], shape[key])]))
      : whole;
  assert.deepEqual(part(actual, expected), expected, actual.failure?.message);
}
