// The globals that execa needs, and that a DOM emulation such as jsdom removes or replaces.
import { nodeAbortController } from '../base/clock.js';
import { util } from '../base/node.js';

export const { TextDecoder, TextEncoder } = util;
export const AbortController = nodeAbortController();
