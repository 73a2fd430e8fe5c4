// One measurement, in a process of its own: sample.js <work> <contender> <text file>.
import { works } from './works.js';

const [name, contender, file] = process.argv.slice(2);
const { contenders, measure, isInWorker } = works[name];
const threads = isInWorker ? process.getBuiltinModule('node:worker_threads') : undefined;

if (threads?.isMainThread) {
  new threads.Worker(new URL(import.meta.url), { argv: process.argv.slice(2) });
} else {
  const found = await measure(await contenders[contender](), file);
  console.log(
    JSON.stringify({
      ...(typeof found === 'number' ? { ms: found } : found),
      peakMB: (process.resourceUsage().maxRSS * 1024) / 1e6,
    }),
  );
}
