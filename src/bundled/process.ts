// What the bundled packages get for `node:process`.
import { realProcess } from '../base/node.js';

// execa looks for an IPC channel as it loads, and in a worker of Deno's that look throws.
export default Object.create(realProcess, { channel: { value: undefined } }) as NodeJS.Process;

export const { execArgv, execPath, hrtime, platform } = realProcess;
