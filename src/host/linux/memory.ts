import { findLibc, LINUX } from '../posix/libc.js';

const HUGE_PAGE = 2 * 1024 * 1024;

/** Reserves address space that costs memory only as it is written to, in huge pages where Linux offers them. */
export function reserveBuffer(size: number): Buffer {
  const buffer = Buffer.allocUnsafeSlow(size);
  const libc = findLibc();
  if (libc !== undefined && size > 2 * HUGE_PAGE) {
    // Page faults are most of the cost of collecting a large output.
    const aligned = (libc.koffi.address(buffer) / BigInt(HUGE_PAGE) + 1n) * BigInt(HUGE_PAGE);
    libc.madvise(aligned, size - 2 * HUGE_PAGE, LINUX.MADV_HUGEPAGE);
  }
  return buffer;
}
