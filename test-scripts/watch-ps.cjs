// Preloaded, it logs the library's runs of ps to $PS_LOG. Under $PS_IS_REFUSED they fail, as in a sandbox of macOS.
const childProcess = require('node:child_process');
const fs = require('node:fs');

const { execFileSync } = childProcess;
childProcess.execFileSync = (file, ...rest) => {
  if (file === 'ps' && process.env.PS_LOG) fs.appendFileSync(process.env.PS_LOG, '.');
  return execFileSync(file === 'ps' && process.env.PS_IS_REFUSED ? '/dev/null' : file, ...rest);
};
