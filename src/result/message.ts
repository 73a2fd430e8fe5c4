import { STREAM_NAMES, type StreamName } from '../base/vocabulary.js';

type Printed = Record<StreamName, string | Buffer>;

const COMMAND_CHARS = 400;
const HEADLINE_CHARS = 1600;
const HEAD = { chars: 600, lines: 10 };
const TAIL = { chars: 1000, lines: 20 };

const CONTROL = /[\x00-\x08\x0a-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r' };

/** One line that says what happened, then the start and the end of what each stream printed. */
export function formatMessage(headline: string, printed: Printed): string {
  const sections = STREAM_NAMES.filter((name) => printed[name].length > 0).flatMap((name) => [
    `${name}:`,
    ...excerpt(printed[name]).map((line) => `  ${line}`),
  ]);
  return [escapeControls(shorten(headline, HEADLINE_CHARS)), ...sections].join('\n');
}

export function shortenCommand(command: string): string {
  return shorten(command, COMMAND_CHARS);
}

export function headlineOf(message: string): string {
  return message.split('\n', 1)[0] as string;
}

function excerpt(output: string | Buffer): string[] {
  // Only the ends are converted: the whole may be too long for a string.
  const margin = 4 * (HEAD.chars + TAIL.chars);
  const part = (start: number, end?: number): string =>
    typeof output === 'string' ? output.slice(start, end) : output.subarray(start, end).toString();
  const ends = output.length > 2 * margin ? part(0, margin) + part(-margin) : part(0);
  const text = ends.replace(/\n$/, '').split('\n').map(escapeControls).join('\n');

  const head = text.slice(0, HEAD.chars).split('\n').slice(0, HEAD.lines).join('\n');
  const tail = text.slice(-TAIL.chars).split('\n').slice(-TAIL.lines).join('\n');
  if (head.length + 1 + tail.length >= text.length) return text.split('\n');
  const size = `${output.length} ${typeof output === 'string' ? 'characters' : 'bytes'}`;
  return `${head}\n… (${size} in all) …\n${tail}`.toWellFormed().split('\n');
}

function shorten(text: string, limit: number): string {
  return text.length <= limit ? text : `${text.slice(0, limit / 2)} … ${text.slice(-limit / 2)}`.toWellFormed();
}

/** So that a message cannot move the cursor, recolour the terminal or hide part of itself. */
function escapeControls(text: string): string {
  return text.replace(CONTROL, (character) => {
    const code = character.charCodeAt(0);
    return (
      SHORT_ESCAPES[character] ?? (code > 0xff ? `\\u${code.toString(16)}` : `\\x${code.toString(16).padStart(2, '0')}`)
    );
  });
}
