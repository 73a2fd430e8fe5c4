const isContinuation = (byte: number): boolean => (byte & 0xc0) === 0x80;

/** How many bytes at the end begin a character that is not complete yet. */
export function unfinishedTail(bytes: Buffer, charset: string): number {
  const { length } = bytes;
  if (charset === 'utf16le' || charset === 'utf-16be') {
    const odd = length % 2;
    return odd + (surrogateAt(bytes, length - odd - 2, charset) === 0xd8 ? 2 : 0);
  }
  if (charset !== 'utf8') return 0;
  for (let count = 1; count <= Math.min(3, length); count += 1) {
    const byte = bytes[length - count] as number;
    // The leading one bits of a first byte give the character's length.
    if (!isContinuation(byte)) return Math.clz32(~byte << 24) > count ? count : 0;
  }
  return 0;
}

/** How many bytes at the start are the rest of a character that began before `offset`, their place in the stream. */
export function severedHead(bytes: Buffer, offset: number, charset: string): number {
  if (charset === 'utf16le' || charset === 'utf-16be') {
    const odd = offset % 2;
    return Math.min(odd + (surrogateAt(bytes, odd, charset) === 0xdc ? 2 : 0), bytes.length);
  }
  let count = 0;
  while (charset === 'utf8' && count < 3 && isContinuation(bytes[count] ?? 0)) count += 1;
  return count;
}

/** 0xd8 for the first half of a surrogate pair, 0xdc for the second. */
function surrogateAt(bytes: Buffer, index: number, charset: string): number {
  return (bytes[charset === 'utf16le' ? index + 1 : index] ?? 0) & 0xfc;
}

/** In these, a byte does not show whether it begins a character. Only reading from the start does. */
export function hidesBoundaries(charset: string): boolean {
  return /^(?:shift_jis|euc-|gb|big5|iso-2022)/.test(charset);
}
