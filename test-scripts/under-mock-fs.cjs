// Prints what each kind of call gives while mock-fs is on: under-mock-fs.cjs [warm], where warm makes a call before.
const mock = require('mock-fs');
const { captureExec, captureExecSync } = require('capture-exec');

const summary = ({ stdout, failure }) => failure?.message ?? stdout;

(async () => {
  if (process.argv[2] === 'warm') await captureExec('true');
  mock({ 'in.txt': 'from the mock' });
  const results = [
    await captureExec('cat', { input: '\x1b[1mplain', stripAnsi: true, preferLocal: true }),
    await captureExec('cat', { inputFile: 'in.txt' }),
    await captureExec('sleep', ['60'], { timeout: 50 }),
    await captureExec('echo', { merge: true }),
    captureExecSync('echo'),
  ];
  mock.restore();
  results.push(await captureExec('echo', ['native'], { launcher: 'native' }));
  console.log(JSON.stringify(results.map(summary)));
})();
