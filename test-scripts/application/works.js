// What an application may have under way, each by this library and by child_process in its place.
// A work resolves when it is over. Unless it `isBrief`, that takes a minute or more.
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const { once } = require('node:events');
const { Readable } = require('node:stream');

const silent = (isBrief) => ['sleep', [isBrief ? '0.01' : '60']];
const flood = (isBrief) => (isBrief ? ['seq', ['30000']] : ['yes', []]);
const READER = ['wc', ['-c']];
const WATCHED = { stdout: 'discard', merge: true, onText() {} };

function* chunks(isBrief) {
  for (let count = 0; !isBrief || count < 20; count += 1) yield Buffer.alloc(65_536);
}

async function ticking(isBrief, onTick) {
  for (let count = 0; count < (isBrief ? 5 : 2000); count += 1) {
    onTick();
    await new Promise((resolve) => setTimeout(resolve, isBrief ? 1 : 30));
  }
}

export function worksByLibrary(launcher) {
  const { capture, withDefaults } = require('capture-exec');
  const library = withDefaults({ launcher, throwOnFailure: true });
  const printing = (level) => (isBrief) => capture(() => ticking(isBrief, () => console.log('tick')), { level });
  return {
    'a silent command': (isBrief) => library.captureExec(...silent(isBrief)),
    'a flood of output': (isBrief) => library.captureExec(...flood(isBrief), WATCHED),
    'a flood of input': (isBrief) => library.captureExec(...READER, { input: chunks(isBrief) }),
    'a pipeline': (isBrief) => library.capturePipeline([flood(isBrief).flat(), ['cat']], WATCHED),
    'a terminal': async (isBrief) => (await library.startTerminal(...flood(isBrief), { stdout: 'discard' })).result,
    async 'a stream'(isBrief) {
      const { stdout } = await library.startExec(...flood(isBrief), { stdout: 'pipe' });
      await once(stdout.resume(), 'end');
    },
    'a blocking call': async (isBrief) => library.captureExecSync(...flood(isBrief), WATCHED),
    'a capture of the streams': printing('stream'),
    'a capture of the descriptors': printing('fd'),
  };
}

export function worksByChildProcess() {
  const { spawn, spawnSync } = require('node:child_process');
  const drained = (child) => {
    child.stdout.resume();
    return once(child, 'close');
  };
  const flooding = (isBrief) => drained(spawn(...flood(isBrief)));
  const printing = (isBrief) => ticking(isBrief, () => [process.stdout, process.stderr].map((each) => each.write('')));
  return {
    'a silent command': (isBrief) => drained(spawn(...silent(isBrief))),
    'a flood of output': flooding,
    'a flood of input'(isBrief) {
      const child = spawn(...READER);
      Readable.from(chunks(isBrief))
        .on('end', () => child.stdin.end())
        .pipe(child.stdin, { end: false });
      return drained(child);
    },
    'a pipeline': (isBrief) => drained(spawn('cat', { stdio: [spawn(...flood(isBrief)).stdout, 'pipe', 'pipe'] })),
    'a terminal'(isBrief) {
      const child = spawn(...flood(isBrief));
      child.stdin.destroy();
      return drained(child);
    },
    'a stream': flooding,
    'a blocking call': async (isBrief) => spawnSync(...flood(isBrief)),
    'a capture of the streams': printing,
    'a capture of the descriptors': printing,
  };
}
