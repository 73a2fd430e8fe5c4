import { PASSIVE } from '../base/listeners.js';
import { asyncHooks, realProcess } from '../base/node.js';
import { hookConsole } from './hook-console.js';
import { hookStreams } from './hook-streams.js';
import { currentScope, type Frame, publishScope, rescueFrames, type Scope } from './scope.js';

const context = new asyncHooks.AsyncLocalStorage<Frame | undefined>();

/** The first capture installs the hooks. */
export function joinScope(frame: Frame): Scope {
  const scope = currentScope() ?? installHooks();
  scope.frames.add(frame);
  return scope;
}

/** The last one removes them, so that the rest of the program pays nothing. */
export function leaveScope(scope: Scope, frame: Frame): void {
  if (scope.frames.delete(frame) && scope.frames.size === 0) scope.removeHooks();
}

function installHooks(): Scope {
  const onExit = (): void => rescueFrames(scope);
  const scope: Scope = {
    context,
    frames: new Set(),
    redirection: undefined,
    removeHooks(): void {
      for (const undo of undos.reverse()) undo();
      realProcess.off('exit', onExit);
      context.disable();
      publishScope(undefined);
    },
  };
  const undos = [...hookStreams(scope), ...hookConsole(scope)];
  // First in line, so that what other exit handlers print is not lost with the capture.
  realProcess.prependListener('exit', Object.assign(onExit, { [PASSIVE]: true }));
  publishScope(scope);
  return scope;
}
