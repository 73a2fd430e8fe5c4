// The application cannot tell that we were there. For a long run, set ROUNDS, and SEED for other moments.
import { execFileSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { worksByChildProcess } from '../test-scripts/application/works.js';
import { eventually, launchers, NODE, read, scratchFile, script } from './support/index.js';
import { readOr } from './support/leaks.js';

const ROUNDS = Number(process.env.ROUNDS ?? 1);
const SEED = Number(process.env.SEED ?? 31);
const AT_ONCE = 4;

const WORKS = Object.keys(worksByChildProcess());
const FATES = [
  ...['returns', 'exits', 'throws', 'rejects', 'gets SIGTERM', 'calls from exit', 'calls from beforeExit'],
  ...['worker is terminated', 'worker exits', 'worker throws', 'worker runs out of memory'],
];

/** Work that goes on for ever would keep this fate from coming. */
const mustBeBrief = (work, fate) =>
  /returns|beforeExit/.test(fate) || (work === 'a blocking call' && !/SIGTERM|terminated/.test(fate));

/** docs/capture.md says that a process which ends in this way leaves its pipes non-blocking. */
const leavesFlags = (work, fate) => work.endsWith('descriptors') && /SIGTERM|from exit/.test(fate);

const flagsOf = (fd) => /flags:\s*(\d+)/.exec(read(`/proc/self/fdinfo/${fd}`))[1];
const isBlocking = (flags) => (Number.parseInt(flags, 8) & fs.constants.O_NONBLOCK) === 0;

/** Its standard streams are FIFOs that we share with it, as a shell would, so that we see what it leaves of them. */
async function runApplication(input, env = {}) {
  const fifos = [scratchFile(), scratchFile(), scratchFile()];
  execFileSync('mkfifo', fifos);
  const shared = fifos.map((fifo) => fs.openSync(fifo, 'r+'));
  const application = spawn(NODE, [script('application/index.js'), JSON.stringify(input)], {
    stdio: [...shared, 'pipe'],
    env: { ...process.env, ...env },
    timeout: 30_000,
    killSignal: 'SIGKILL',
  });
  let said = '';
  application.stdio[3].on('data', (text) => {
    said += text;
    if (String(text).includes('ready')) setTimeout(() => application.kill('SIGTERM'), input.delayMs);
  });
  const [code, signal] = await once(application, 'close');
  const flags = [...(/flags (.*)/.exec(said)?.[1].split(' ') ?? []), ...shared.map(flagsOf)];
  const errors = fs.openSync(fifos[2], fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  for (const fd of shared) fs.closeSync(fd);
  const bytes = Buffer.alloc(65_536);
  const stderr = bytes.toString(
    'utf8',
    0,
    readOr(() => fs.readSync(errors, bytes), 0),
  );
  fs.closeSync(errors);
  // Now and then V8 finds a worker's heap full in a task of its own, and aborts whatever the application was doing.
  return stderr.includes('FATAL ERROR: Reached heap limit')
    ? runApplication(input, env)
    : { code, signal, stderr, flags };
}

/** child_process builds `process.stderr` as it closes a pipe. Leaving a descriptor as it was is no difference to mind. */
function differences(ours, theirs) {
  const flags = ours.flags.map((each, at) =>
    isBlocking(each) && !isBlocking(theirs.flags[at]) ? theirs.flags[at] : each,
  );
  const seen = { ...ours, flags };
  return JSON.stringify(seen) === JSON.stringify(theirs) ? undefined : { ours: seen, theirs };
}

const processesWith = (mark) =>
  fs.readdirSync('/proc').filter((pid) => readOr(() => read(`/proc/${pid}/environ`), '').includes(mark));

async function inTurns(items, each) {
  const waiting = [...items];
  const take = async () => {
    while (waiting.length > 0) await each(waiting.pop());
  };
  await Promise.all(Array.from({ length: AT_ONCE }, take));
}

test.each(WORKS)(
  'with %s under way, the application ends as it would with child_process, and no command is left',
  async (work) => {
    const isCapture = work.startsWith('a capture');
    // A worker has no descriptors of its own to capture.
    const fates = FATES.filter((fate) => !(work.endsWith('descriptors') && fate.startsWith('worker')));
    const judged = {};
    await inTurns(fates, async (fate) => {
      judged[fate] = await runApplication({ work, fate, isBrief: true, delayMs: 30 });
    });
    expect([judged.exits.code, judged['gets SIGTERM'].signal]).toEqual([3, 'SIGTERM']);
    expect(judged.throws.stderr).toContain('its own error');
    expect(Object.values(judged).filter(({ signal }) => signal === 'SIGKILL')).toEqual([]);

    const cells = fates.flatMap((fate) => (isCapture ? ['auto'] : launchers).map((launcher) => ({ fate, launcher })));
    const moments = fc.sample(fc.noBias(fc.record({ delayMs: fc.nat(120), isBrief: fc.boolean() })), {
      seed: SEED + WORKS.indexOf(work),
      numRuns: cells.length * ROUNDS,
    });
    const mark = randomUUID();
    onTestFinished(() => {
      for (const pid of processesWith(mark)) process.kill(Number(pid), 'SIGKILL');
    });
    const found = [];
    await inTurns(moments.entries(), async ([index, { delayMs, isBrief }]) => {
      const { fate, launcher } = cells[index % cells.length];
      const input = { work, fate, launcher, delayMs, isBrief: isBrief || mustBeBrief(work, fate) };
      const ours = await runApplication(input, { APPLICATION: mark });
      const difference = differences(
        leavesFlags(work, fate) ? { ...ours, flags: judged[fate].flags } : ours,
        judged[fate],
      );
      if (difference) found.push({ input, ...difference });
    });
    expect(found).toEqual([]);
    await eventually(() => processesWith(mark)).toEqual([]);
  },
  120_000 * ROUNDS,
);
