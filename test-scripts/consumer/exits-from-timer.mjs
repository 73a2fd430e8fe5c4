import { captureMain } from 'capture-exec';

const { exitCode } = await captureMain(() => new Promise(() => setTimeout(() => process.exit(4), 1)));
console.log(exitCode);
