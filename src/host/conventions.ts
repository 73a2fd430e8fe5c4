// What validation must know of the system. It is apart from `Host`, so that the matchers load none.

export function largestExitCode(): number {
  return process.platform === 'win32' ? 0xffff_ffff : 255;
}

/** How to run a shell line, for hints. */
export function shellCall(): string {
  return process.platform === 'win32'
    ? "captureExec('cmd', ['/d', '/s', '/c', line])"
    : "captureExec('sh', ['-c', line])";
}
