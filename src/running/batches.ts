/** So many characters or bytes are split at a time. Lines that are split long before their turn burden the garbage collector. */
export const BATCH_SIZE = 4096;

/**
 * Hands out the items of each batch from a list: a `yield` for each takes twice as long. `onLeave` is called when the
 * loop is left, and may wake `batches` if that is waiting.
 */
export function oneByOne<Item>(
  batches: AsyncGenerator<Item[], void>,
  onLeave: () => void,
): AsyncIterableIterator<Item> {
  let batch: Item[] = [];
  let taken = 0;
  let hasLeft = false;
  let refilling: Promise<boolean> | undefined;

  /** Says whether there was more. */
  const refill = async (): Promise<boolean> => {
    try {
      const { done, value } = await batches.next();
      batch = done || hasLeft ? [] : value;
      taken = 0;
      return !done;
    } finally {
      refilling = undefined;
    }
  };

  const items: AsyncIterableIterator<Item> = {
    [Symbol.asyncIterator]: () => items,
    next(): Promise<IteratorResult<Item>> {
      if (taken < batch.length) return Promise.resolve({ done: false, value: batch[taken++] as Item });
      refilling ??= refill();
      return refilling.then((hasMore) => (hasMore ? items.next() : { done: true, value: undefined }));
    },
    async return(value?: unknown): Promise<IteratorResult<Item>> {
      batch = [];
      hasLeft = true;
      onLeave();
      await batches.return();
      return { done: true, value };
    },
    async throw(error?: unknown): Promise<never> {
      await items.return?.();
      throw error;
    },
  };
  return items;
}
