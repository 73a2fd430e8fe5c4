// Wine 8 answers a query for a job's limits with zeros. Preloaded, this gives the answers that Windows would: what was
// set through koffi, or else what libuv sets on its job.
const EXTENDED_LIMITS = 9;
const FLAGS_OFFSET = 16;
const LIBUV_FLAGS = 0x3c00;

const flagsByJob = new Map();

function withAnswers(declaration, call) {
  return (...args) => {
    const result = call(...args);
    const [job, kind, limits] = args;
    if (declaration.includes('CreateJobObject')) flagsByJob.set(result, 0);
    if (kind !== EXTENDED_LIMITS) return result;
    if (declaration.includes('SetInformation')) flagsByJob.set(job, limits.readUInt32LE(FLAGS_OFFSET));
    if (declaration.includes('QueryInformation'))
      limits.writeUInt32LE(flagsByJob.get(job) ?? LIBUV_FLAGS, FLAGS_OFFSET);
    return result;
  };
}

const { dlopen } = process;
process.dlopen = (addon, ...rest) => {
  dlopen(addon, ...rest);
  const koffi = addon.exports;
  const load = (name) => ({ func: (declaration) => withAnswers(declaration, koffi.load(name).func(declaration)) });
  addon.exports = Object.create(koffi, { load: { value: load } });
};
