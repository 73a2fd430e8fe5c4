// What the bundled packages get for `node:util`. The bundler would look at each of its members: see base/node.ts.
import { util } from '../base/node.js';

export const { aborted, callbackify, debuglog, inspect, promisify, stripVTControlCharacters } = util;
