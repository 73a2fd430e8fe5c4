export const NOTHING: Buffer = Buffer.alloc(0);

/** Makes no new view where that can be avoided, since it costs more than a short command's output does. */
export function firstBytes(bytes: Buffer, count: number): Buffer {
  return count >= bytes.length ? bytes : bytes.subarray(0, count);
}
