// A few checks of each part, for where the whole portable suite is too slow: smoke.js [platform to pose as] [node].
import assert from 'node:assert/strict';
import fs from 'node:fs';
// Now, so that it goes on describing this machine.
import 'node:os';
import { fileURLToPath } from 'node:url';

const [posedPlatform, node = process.execPath] = process.argv.slice(2);
if (posedPlatform) poseAs(posedPlatform);

const { capture, captureExec, captureExecSync, capturePipeline, startExec } = await import('capture-exec');
const script = fileURLToPath(new URL('../child.js', import.meta.url));
const child = (...args) => [node, [script, ...args]];

for (const run of [captureExec, captureExecSync]) {
  const args = ['a b', '"quoted"', '%PATH% $HOME', '', 'two\nlines'];
  assert.deepEqual(JSON.parse((await run(...child('arguments', ...args))).stdout), args);

  const failed = await run(...child('print', 'out', 'err', '3'));
  assert.deepEqual(
    [failed.stdout, failed.stderr, failed.exitCode, failed.failure.kind],
    ['out', 'err', 3, 'exit-code'],
  );

  assert.equal((await run(...child('alternate', '4'), { merge: true })).stdout, '0\n1\n2\n3\n');
  assert.equal((await run(...child('cat'), { input: 'x'.repeat(3e6) })).stdout.length, 3e6);
  assert.equal((await run(...child('write-and-exit', '3000000'), { channel: 'file' })).stdout.length, 3e6);
  assert.equal((await run('no-such-command')).failure.code, 'ENOENT');
  // Under qemu-user, posix_spawn would report this as exit code 127.
  assert.equal((await run('./no/such/file', { allowedExitCodes: 'any' })).failure?.kind, 'not-started');

  const timedOut = await run(...child('linger'), { timeout: 300 });
  assert.equal(timedOut.failure.kind, 'timeout');
  assert.throws(() => process.kill(timedOut.pid, 0), { code: 'ESRCH' });
}

const stages = [child('print', 'piped', '', '0').flat(), child('cat').flat()];
assert.equal((await capturePipeline(stages)).stdout, 'piped');

const running = await startExec(...child('prompt'), { stdin: 'pipe' });
running.stdin.write('Ada\n');
await running.waitFor('Hello, Ada');
assert.equal((await running.stop()).failure.kind, 'aborted');

assert.equal(capture(() => console.log('in process')).stdout, 'in process\n');
if (process.platform === 'linux') {
  for (const launcher of ['native', 'execa']) {
    const size = await captureExec(node, ['-p', 'String(process.stdout.columns)'], {
      terminal: { columns: 99 },
      launcher,
    });
    assert.equal(size.stdout, '99\n');
  }
  assert.equal(capture(() => fs.writeSync(1, 'descriptor'), { level: 'fd' }).stdout, 'descriptor');
}
console.log('portable checks passed');

/** Takes another system's paths through the library, and fails if they reach for something that only Linux has. */
function poseAs(platform) {
  Object.defineProperty(process, 'platform', { value: platform });
  const fail = (what) => {
    console.error(`reached ${what}`);
    process.exitCode = 1;
  };
  // Windows looks at a program before it runs it, and Node here is no Windows program.
  const { readSync } = fs;
  fs.readSync = (fd, into, ...rest) => (platform === 'win32' && into.length === 256 ? 0 : readSync(fd, into, ...rest));
  for (const name of ['openSync', 'readFileSync', 'readdirSync', 'readlinkSync', 'existsSync']) {
    const original = fs[name];
    fs[name] = (path, ...rest) => {
      if (String(path).startsWith('/proc') || rest[0] === 0x200000) fail(path);
      return original(path, ...rest);
    };
  }
}
