import { asyncEntry, awaitedFrom, type CallSite, callSiteOf, syncEntry } from '../base/call-site.js';
import { codedError } from '../base/errors.js';
import { lazy } from '../base/lazy.js';
import type { TerminalSettings } from '../base/vocabulary.js';
import type { PseudoTerminal } from '../host/host.js';
import { wrongValue } from '../options/misuse.js';
import type { ExecPlan } from '../options/plan-exec.js';
import { planTerminal } from '../options/plan-terminal.js';
import { PATTERN, SCREEN_RULES, TERMINAL_LENGTH } from '../options/rules.js';
import type { Encoding, ExecCall, OutputOf, ScreenOptions, TerminalOptions, WaitForOptions } from '../options/types.js';
import { validateOptions, validateValue, validateWait } from '../options/validate.js';
import { formatScreenMessage, shortenCommand } from '../result/message.js';
import { type AnyResult, commandLine } from '../result/result.js';
import { describeFailedWait, type Running, startRunning } from '../running/handle.js';
import { toRegExp } from '../running/pattern.js';
import { Keyboard } from './keyboard.js';
import { parseKey } from './keys.js';
import { Screen } from './screen.js';
import type { StartedTerminal } from './types.js';

/**
 * Starts a command on a terminal of its own, to type into and to read the screen of. Rejects with an `ExecError` if it
 * cannot be started.
 */
export function startTerminal<E extends Encoding = 'utf8'>(
  ...call: ExecCall<TerminalOptions<E>>
): Promise<StartedTerminal<OutputOf<E>>>;
export async function startTerminal(...call: unknown[]): Promise<StartedTerminal<string | Buffer>> {
  const site = callSiteOf(startTerminal);
  return awaitedFrom(site, () => startOnTerminal(planTerminal(call), site));
}

export async function startOnTerminal(
  plan: ExecPlan & { channel: TerminalSettings },
  site: CallSite,
): Promise<StartedTerminal<string | Buffer>> {
  const hideText = plan.output.secrets.length > 0;
  // Made as the run opens its destinations, so that a lack of descriptors is a failure to start like any other.
  const openScreen = lazy(() => new Screen(plan.channel, plan.output));
  const running = await startRunning(plan, site, { tap: (onProgress) => Object.assign(openScreen(), { onProgress }) });
  const screen = openScreen();
  const terminal = running.run.terminal as PseudoTerminal;
  const keyboard = new Keyboard(terminal, running.loop);
  screen.onAnswer = (text) => keyboard.send(text);

  const drawn = (): Promise<void> => new Promise((resolve) => screen.whenDrawn(resolve));
  const withScreen = (headline: string, code: string): Error =>
    codedError(formatScreenMessage(headline, screen.text({}), plan.output.secrets), code);
  const requireRunning = (): void => {
    if (!running.run.stages.ended) return;
    throw withScreen(`${shortenCommand(commandLine(plan))} has ended, and takes no more keys`, 'ERR_COMMAND_ENDED');
  };
  const waitForScreen = async (pattern: string | RegExp, options?: WaitForOptions): Promise<RegExpExecArray> => {
    const { timeout = Infinity } = validateWait(pattern, PATTERN, options, hideText);
    const found = await watchScreen(screen, toRegExp(pattern), timeout, running);
    if (Array.isArray(found)) return found;
    const { headline, code } = describeFailedWait(plan, { verb: 'show', pattern }, found);
    throw withScreen(headline, code);
  };

  return {
    ...running.handle,
    waitForScreen: asyncEntry(waitForScreen),
    type: asyncEntry(async (text: string) => {
      if (typeof text !== 'string') throw wrongValue('text', text, 'a string', true);
      requireRunning();
      await keyboard.type(text);
    }),
    press: asyncEntry(async (...names: string[]) => {
      const keys = names.map((name) => parseKey(name, hideText));
      requireRunning();
      await Promise.all(keys.map((key) => keyboard.press(() => drawn().then(() => key(screen.usesApplicationKeys)))));
    }),
    screen: asyncEntry(async (options?: ScreenOptions) => {
      const view = validateOptions<ScreenOptions>(options, SCREEN_RULES, hideText);
      await drawn();
      return screen.text(view);
    }),
    resize: syncEntry((columns: number, rows: number) => {
      validateValue('columns', columns, TERMINAL_LENGTH, hideText);
      validateValue('rows', rows, TERMINAL_LENGTH, hideText);
      screen.resize({ columns, rows });
      if (plan.output.frameSize) Object.assign(plan.output.frameSize, { columns, rows });
      if (terminal.read.open) terminal.resize({ columns, rows });
    }),
  };
}

/** Gives the match, or the command's result, or the timeout that passed. */
function watchScreen(
  screen: Screen,
  pattern: RegExp,
  timeout: number,
  { loop, ended, whenEnded }: Running,
): Promise<RegExpExecArray | AnyResult | number> {
  return new Promise((resolve) => {
    const look = (otherwise?: AnyResult | number): void => {
      const found = screen.match(pattern) ?? otherwise;
      if (found === undefined) return;
      unsubscribe();
      cancelTimeout();
      stopListening();
      resolve(found);
    };
    const unsubscribe = screen.onChange(() => look());
    const cancelTimeout = loop.timer(timeout, () => screen.whenDrawn(() => look(timeout)));
    const stopListening = whenEnded(() => ended.then((result) => screen.whenDrawn(() => look(result))));
    screen.whenDrawn(() => look());
  });
}
