import { type Codec, filteredCharset } from '../base/bytes.js';
import type { OutputPlan } from '../base/vocabulary.js';
import type { Sink } from '../channels/sinks.js';
import { conceal } from './conceal.js';
import { ByteFilter, type TextFilter } from './text/filter.js';
import { Labeller } from './text/label.js';
import { ProgressStripper } from './text/progress.js';
import { Redactor } from './text/redact.js';
import { AnsiStripper } from './text/strip.js';

export interface Destinations {
  tees: Sink[];
  display: Sink | undefined;
  /** Gets the bytes before any filter. */
  tap?: Sink | undefined;
}

/** The filters on one stream's way to its destinations. One that would change nothing is left out. */
export interface Filters {
  /** Before the result, the callbacks and the tees. */
  main: ByteFilter | undefined;
  /** Of the bytes after `main`. */
  codec: Codec;
  /** Follows `main`. */
  tee: ByteFilter | undefined;
  display: ByteFilter | undefined;
}

export function createFilters(plan: OutputPlan, { tees, display }: Destinations): Filters {
  const { secrets, label } = plan;
  const labellers = (): TextFilter[] => (label === undefined ? [] : [new Labeller(conceal(label, secrets))]);
  const redactors = (): TextFilter[] => (secrets.length > 0 ? [new Redactor(secrets)] : []);
  // Redaction comes last, as stripping can join the parts of a secret; and also before a redraw can cut one in two.
  const progress = plan.stripProgress ? [...redactors(), new ProgressStripper()] : [];
  const main = chain(plan.codec, [...progress, ...(plan.stripAnsi ? [new AnsiStripper()] : []), ...redactors()]);
  const codec = main ? { ...plan.codec, charset: filteredCharset(plan.codec.charset) } : plan.codec;
  return {
    main,
    codec,
    tee: tees.length > 0 ? chain(codec, labellers()) : undefined,
    display: display && chain(plan.codec, [...redactors(), ...labellers()]),
  };
}

function chain({ charset }: Codec, filters: TextFilter[]): ByteFilter | undefined {
  return filters.length > 0 ? new ByteFilter(charset, filters) : undefined;
}
