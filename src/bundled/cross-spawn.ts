// What execa gets for cross-spawn, which would resolve the command again and change directory to do so.

/**
 * Options for a command that stays in our own folder. execa would name that by `process.cwd()`, which fails once the
 * folder has been removed or renamed. So it is given another, which is taken out again here.
 */
export const INHERITED_CWD = { cwd: '/', inheritsCwd: true };

export default {
  _parse(command: string, args: string[], { inheritsCwd, ...options }: Partial<typeof INHERITED_CWD>): object {
    return { command, args, options: inheritsCwd ? { ...options, cwd: undefined } : options };
  },
};
