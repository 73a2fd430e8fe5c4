import { realProcess } from '../base/node.js';

/** What all copies of one major version of the package signal-exit share. */
export interface SignalExitEmitter {
  /** How many copies are listening for signals. */
  count?: number;
  removeListener(event: string, listener: unknown): unknown;
}

/** Of versions 4 and 3, as far as they are loaded. Under Jest, `process` is a copy. */
export function signalExitEmitters(): SignalExitEmitter[] {
  const found = [
    Reflect.get(globalThis, Symbol.for('signal-exit emitter')),
    ...[process, realProcess].map((each) => Reflect.get(each, '__signal_exit_emitter__')),
  ];
  return [...new Set(found)].filter((emitter) => emitter !== undefined);
}
