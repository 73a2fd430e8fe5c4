// One measurement, in a process of its own: sample.js <work> <contender> <text file>.
import { works } from './works.js';

const [name, contender, file] = process.argv.slice(2);
const { contenders, measure } = works[name];
const found = await measure(await contenders[contender](), file);
console.log(
  JSON.stringify({
    ...(typeof found === 'number' ? { ms: found } : found),
    peakMB: (process.resourceUsage().maxRSS * 1024) / 1e6,
  }),
);
