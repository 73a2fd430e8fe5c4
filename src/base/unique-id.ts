/** Unique across processes and threads, even in a test that has mocked `Math.random`. */
export function uniqueId(): string {
  return [process.pid, process.uptime() * 1e9, Math.random() * 2 ** 48]
    .map((n) => Math.floor(n).toString(36))
    .join('-');
}

/** The name of an environment variable that no user has. */
export function uniqueVariable(): string {
  return `CAPTURE_EXEC_${uniqueId().replaceAll('-', '_')}`;
}
