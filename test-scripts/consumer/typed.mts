import { captureExec, type ExecResult } from 'capture-exec';
import { matchers } from 'capture-exec/matchers';

captureExec('sed', ['s/b/batman/'], { input: 'b' }).then((result: ExecResult) => {
  // @ts-expect-error: only a Buffer has this, so the types are not `any`.
  result.stdout.readUInt8;
  if (matchers.toSucceed(result).pass) console.log(result.stdout.toUpperCase());
});
