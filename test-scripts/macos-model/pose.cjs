// Makes the library take this Linux for macOS, beside kernel.c: node --require pose.cjs
const os = require('node:os');

const TRANSLATED = /\b(dup2|fcntl|ioctl|tcgetattr|tcsetattr)\(/;
const SHARED = /\b(close|read|poll|pipe|fflush|grantpt|unlockpt|ptsname_r|tcgetpgrp)\(/;
const [DARWIN_RTLD_NODELETE, LINUX_RTLD_NODELETE] = [0x80, 0x1000];

Object.defineProperty(process, 'platform', { value: 'darwin' });

const { dlopen } = process;
process.dlopen = (addon, file, flags) => {
  if (process.env.MODEL_WITHOUT_LIBC) throw new Error('this run is without addons');
  dlopen(addon, file, os.constants.dlopen.RTLD_LAZY | (flags & DARWIN_RTLD_NODELETE ? LINUX_RTLD_NODELETE : 0));
  const koffi = addon.exports;
  const func = (declaration) => {
    if (!TRANSLATED.test(declaration) && !SHARED.test(declaration)) throw new Error(`The model has no ${declaration}`);
    return koffi.load(null).func(declaration.replace(TRANSLATED, 'darwin_$1('));
  };
  addon.exports = Object.create(koffi, { load: { value: () => ({ func }) } });
};
