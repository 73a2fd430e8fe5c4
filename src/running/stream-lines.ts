import { isBufferCharset } from '../base/bytes.js';
import { type CallSite, calledFrom, callSiteOf } from '../base/call-site.js';
import { ignore } from '../base/errors.js';
import { type LinesPlan, planLines } from '../options/plan-exec.js';
import type { ExecCall, StreamLinesOptions } from '../options/types.js';
import { deliveredCodec } from '../output/filters.js';
import { createDecoder } from '../output/text/decode.js';
import { LineSplitter } from '../output/text/lines.js';
import { BATCH_SIZE, oneByOne } from './batches.js';
import { OutputStream } from './output-stream.js';
import { startStreaming } from './start-exec.js';

/** Of one UTF-16 code unit, in any character set. */
const MOST_BYTES = 3;

/**
 * Iterates over the lines of a command's stdout as they come, and keeps none. The command starts with the loop, and a
 * slow loop slows it. If it fails, the loop throws an `ExecError` after the whole lines. Leaving the loop stops it.
 */
export function streamLines(...call: ExecCall<StreamLinesOptions>): AsyncIterableIterator<string> {
  const site = callSiteOf(streamLines);
  return calledFrom(site, () => linesOf(planLines(call), site));
}

export function linesOf(plan: LinesPlan, site: CallSite): AsyncIterableIterator<string> {
  const output = new OutputStream();
  const leaving = { hasLeft: false };
  return oneByOne(readBatches(plan, output, site, leaving), () => {
    leaving.hasLeft = true;
    output.readable.destroy();
  });
}

async function* readBatches(
  plan: LinesPlan,
  output: OutputStream,
  site: CallSite,
  leaving: { hasLeft: boolean },
): AsyncGenerator<string[], void> {
  const { handle, failWith } = await startStreaming(plan, site, output);
  try {
    if (!(yield* split(output.readable, plan))) {
      const description = `wrote a line to stdout that is longer than maxBuffer (${plan.output.maxBuffer} bytes)`;
      await failWith({ kind: 'max-buffer', description });
    }
  } catch (error) {
    if (!leaving.hasLeft) throw error;
  } finally {
    if (leaving.hasLeft || !output.hasEnded) await handle.stop().catch(ignore);
  }
}

/** Returns `false` at a line that is too long. The last line needs no separator, unless `chunks` fail. */
async function* split(
  chunks: AsyncIterable<Buffer>,
  { output, separator }: LinesPlan,
): AsyncGenerator<string[], boolean> {
  const { maxBuffer } = output;
  const { charset } = deliveredCodec(output);
  const decoder = createDecoder(charset);
  const ready: string[] = [];
  let fits = true;
  const splitter = new LineSplitter((line) => {
    fits &&=
      line.length * MOST_BYTES <= maxBuffer ||
      Buffer.byteLength(line, isBufferCharset(charset) ? charset : 'latin1') <= maxBuffer;
    if (fits) ready.push(line);
  }, separator);
  for await (const bytes of chunks) {
    for (let at = 0; at < bytes.length; at += BATCH_SIZE) {
      splitter.push(decoder.push(bytes.subarray(at, at + BATCH_SIZE)));
      if (ready.length > 0) yield ready.splice(0);
      if (!fits || splitter.heldLength > maxBuffer) return false;
    }
  }
  splitter.push(decoder.end());
  splitter.end();
  yield ready;
  return fits;
}
