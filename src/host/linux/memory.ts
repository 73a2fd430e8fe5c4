import type { LinuxLibc } from './libc.js';

const MADV_HUGEPAGE = 14;
const HUGE_PAGE = 2 * 1024 * 1024;

/** Page faults are most of the cost of collecting a large output: huge pages halve the time for 200 MB. */
export function useHugePages(libc: LinuxLibc, buffer: Buffer): void {
  if (buffer.length <= 2 * HUGE_PAGE) return;
  const aligned = (libc.koffi.address(buffer) / BigInt(HUGE_PAGE) + 1n) * BigInt(HUGE_PAGE);
  const madvise = libc.bind<(address: bigint, length: number, advice: number) => number>(
    'int madvise(uintptr_t, size_t, int)',
  );
  madvise(aligned, buffer.length - 2 * HUGE_PAGE, MADV_HUGEPAGE);
}
