import { isFsMocked } from '../../base/descriptors.js';
import { lazy } from '../../base/lazy.js';
import { fs } from '../../base/node.js';
import { readHead } from '../program-file.js';
import { readProcFile } from './proc.js';

const BINFMT = '/proc/sys/fs/binfmt_misc';
const TYPE_OFFSET = 16;
const MACHINE_OFFSET = 18;
const EXECUTABLE = 2;
const SHARED = 3;

/** The 32-bit CPUs that x86-64 and arm64 may stand in for, by their numbers in elf(5). */
const OLDER_MACHINE: Record<number, number> = { 62: 3, 183: 40 };

const ownMachines = lazy(
  () => ['/bin/sh', process.execPath].flatMap((file) => elfField(readHead(file), MACHINE_OFFSET) ?? []),
  () => !isFsMocked(),
);

/** Whether the kernel would take a binary that begins so. In doubt, it would. */
export function kernelCanLoad(head: Buffer): boolean {
  const type = elfField(head, TYPE_OFFSET);
  const machine = elfField(head, MACHINE_OFFSET);
  const isOwn = ownMachines().some((own) => machine === own || machine === OLDER_MACHINE[own]);
  if ((type === EXECUTABLE || type === SHARED) && (isOwn || ownMachines().length === 0)) return true;
  return hasEmulator(head);
}

function elfField(head: Buffer, offset: number): number | undefined {
  if (head.length < offset + 2 || head.toString('latin1', 0, 4) !== '\x7fELF') return undefined;
  return head[5] === 2 ? head.readUInt16BE(offset) : head.readUInt16LE(offset);
}

function hasEmulator(head: Buffer): boolean {
  try {
    return fs.readdirSync(BINFMT).some((name) => {
      const rule = readProcFile(`${BINFMT}/${name}`) ?? '';
      const [, offset, magic, mask = ''] = /^enabled\n.*\noffset (\d+)\nmagic (\w+)(?:\nmask (\w+))?/s.exec(rule) ?? [];
      const significant = Buffer.from(mask, 'hex');
      const matches = (byte: number, at: number): boolean =>
        (((head[Number(offset) + at] ?? 0) ^ byte) & (significant[at] ?? 0xff)) === 0;
      return magic !== undefined && Buffer.from(magic, 'hex').every(matches);
    });
  } catch {
    return false;
  }
}
