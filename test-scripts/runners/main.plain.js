import * as library from 'capture-exec';
import check from './main-checks.cjs';

const tests = [];
check((_name, test) => tests.push(test), library);
for (const test of tests) await test();
console.log(`${tests.length} passed`);
