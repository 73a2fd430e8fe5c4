// One measurement, in a process of its own: sample.js <work> <contender> <text file>.
import { works } from './works.js';

const [name, contender, file] = process.argv.slice(2);
const { contenders, measure, loadsItself } = works[name];
const load = contenders[contender];
const found = await measure(loadsItself ? load : await load(), file);
console.log(
  JSON.stringify({
    ...(typeof found === 'number' ? { ms: found } : found),
    peakMB: (process.resourceUsage().maxRSS * 1024) / 1e6,
  }),
);
