// What the bundled packages get for `node:process`.
import { realProcess } from '../base/node.js';

export default Object.create(realProcess, {
  // execa looks for an IPC channel as it loads, and in a worker of Deno's that look throws.
  channel: { value: undefined },
  // execa only compares with these. Reading a real one makes Node build it, which sets a pipe to non-blocking.
  stdin: { value: {} },
  stdout: { value: {} },
  stderr: { value: {} },
}) as NodeJS.Process;

export const { execArgv, execPath, hrtime, platform } = realProcess;
