import type { LinuxLibc } from './libc.js';

export const POINTER_SIZE = 8;

/**
 * A `char *` array that ends in a null pointer: the `existing` pointers, then the `added` strings, which lie behind it in
 * the same block. Given a JavaScript array, koffi would abort the process if the thread were terminated while it reads.
 */
export function layOutStrings(libc: LinuxLibc, added: string[], existing: bigint[] = []): Buffer {
  const pointers = [...existing];
  let offset = (existing.length + added.length + 1) * POINTER_SIZE;
  const block = Buffer.alloc(added.reduce((size, text) => size + Buffer.byteLength(text) + 1, offset));
  const address = libc.koffi.address(block);
  for (const text of added) {
    pointers.push(address + BigInt(offset));
    offset += block.write(text, offset) + 1;
  }
  new BigUint64Array(block.buffer, 0, pointers.length).set(pointers);
  return block;
}
