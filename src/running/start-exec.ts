import type { Writable } from 'node:stream';
import { awaitedFrom, type CallSite, callSiteOf } from '../base/call-site.js';
import { streams } from '../base/node.js';
import { planExec } from '../options/plan-exec.js';
import { START_RULES } from '../options/rules.js';
import type { Encoding, ExecCall, OutputOf, StartOptions } from '../options/types.js';
import { startRunning } from './handle.js';
import type { PipedOptions, RunningCommand } from './types.js';

/** Starts a command and resolves with a handle on it. Rejects with an `ExecError` if it cannot be started. */
export function startExec<E extends Encoding = 'utf8'>(
  ...call:
    | [command: string | URL, args: readonly string[] | undefined, options: PipedOptions<E>]
    | [command: string | URL, options: PipedOptions<E>]
): Promise<RunningCommand<OutputOf<E>, Writable>>;
export function startExec<E extends Encoding = 'utf8'>(
  ...call: ExecCall<StartOptions<E>>
): Promise<RunningCommand<OutputOf<E>>>;
export async function startExec(...call: unknown[]): Promise<RunningCommand<string | Buffer>> {
  const site = callSiteOf(startExec);
  return awaitedFrom(site, () => startCommand(call, site));
}

export async function startCommand(call: readonly unknown[], site: CallSite): Promise<RunningCommand<string | Buffer>> {
  const plan = planExec(call, START_RULES);
  const stdin = plan.stdin.from === 'handle' ? new streams.PassThrough() : null;
  const { handle } = await startRunning(stdin ? { ...plan, stdin: { from: 'input', input: stdin } } : plan, site);
  return { ...handle, stdin };
}
