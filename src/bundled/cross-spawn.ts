// What execa gets for cross-spawn, which would resolve the command again and change directory to do so.

/**
 * Options for a command that starts in `cwd`, or else in our own folder. execa would name either by `path.resolve`, which
 * fails once our folder has been removed or renamed. So it is given another, which is replaced again here.
 */
export function startingIn(cwd: string | undefined): { cwd: string; realCwd: string | undefined } {
  return { cwd: '/', realCwd: cwd };
}

export default {
  _parse(command: string, args: string[], { realCwd, ...options }: ReturnType<typeof startingIn>): object {
    return { command, args, options: { ...options, cwd: realCwd } };
  },
};
