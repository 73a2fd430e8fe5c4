// Stands in for cross-spawn inside the execa that the build takes in: the command line is already final.
export default { _parse: (command, args, options) => ({ command, args, options }) };
