// What execa gets for cross-spawn, which would resolve the command again and change directory to do so.
export default {
  _parse: (command: string, args: string[], options: object): object => ({ command, args, options }),
};
