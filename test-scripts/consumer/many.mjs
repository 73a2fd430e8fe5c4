import { captureExec } from 'capture-exec';

let right = 0;
for (let round = 0; round < 30; round += 1) {
  const inputs = Array.from({ length: 10 }, (_, index) => `${round} ${index}`);
  const results = await Promise.all(inputs.map((input) => captureExec('cat', { input })));
  right += results.filter(({ stdout }, index) => stdout === inputs[index]).length;
}
console.log(right);
