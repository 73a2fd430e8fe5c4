export const MB = 1e6;

export function check(isRight) {
  if (!isRight) throw new Error('Wrong output');
}

export async function time(work) {
  const began = process.hrtime.bigint();
  await work();
  return Number(process.hrtime.bigint() - began) / 1e6;
}
