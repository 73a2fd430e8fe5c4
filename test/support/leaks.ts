import fs from 'node:fs';
import os from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';

const onLinux = process.platform === 'linux';

export function readOr(read, fallback) {
  try {
    return read();
  } catch {
    return fallback;
  }
}

/** The state letter and parent of a process, or nothing if there is no such process. */
export function statusOf(pid) {
  const stat = readOr(() => fs.readFileSync(`/proc/${pid}/stat`, 'utf8'), '');
  const [state, parent] = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return stat ? { state, parent: Number(parent) } : undefined;
}

export function snapshot() {
  const listIn = (folder) => (onLinux ? fs.readdirSync(folder).filter(Number) : []);
  const emitters = { process, stdout: process.stdout, stderr: process.stderr };
  return [
    ...listIn('/proc/self/fd').flatMap((fd) =>
      readOr(() => `descriptor ${fs.readlinkSync(`/proc/self/fd/${fd}`)}`, []),
    ),
    ...listIn('/proc').flatMap((pid) => (statusOf(pid)?.parent === process.pid ? `child ${pid}` : [])),
    ...process.getActiveResourcesInfo().flatMap((kind) => (kind === 'Timeout' ? 'timer' : [])),
    ...Object.entries(emitters).flatMap(([name, emitter]) =>
      emitter.eventNames().flatMap((event) => emitter.listeners(event).map(() => `listener ${name} ${String(event)}`)),
    ),
    ...fs.readdirSync(os.tmpdir()).map((name) => `temp file ${name}`),
    ...(Object.hasOwn(process.stdout, 'write') ? ['patched stdout'] : []),
  ];
}

/** An idle watcher or helper thread stays for seconds, unless the process is about to end. One in use is not told. */
function dismissIdleHelpers() {
  for (const listener of process.listeners('beforeExit'))
    if (Symbol.for('capture-exec.passive-listener') in listener) listener();
}

/** What exists now and did not before. It allows a moment, in which a helper thread leaves. */
export async function leaksSince(before, patienceMs = 3000) {
  for (const deadline = Date.now() + patienceMs; ; await delay(10)) {
    dismissIdleHelpers();
    const unmatched = [...before];
    const extra = snapshot().filter(
      (item) => !unmatched.includes(item) || !unmatched.splice(unmatched.indexOf(item), 1),
    );
    if (extra.length === 0 || Date.now() >= deadline) return extra;
  }
}
