import { ignore } from '../../base/errors.js';
import { lazy } from '../../base/evaluate.js';
import { trySignal } from '../../base/signals.js';
import type { Job } from '../host.js';
import { loadKoffi } from '../koffi.js';
import { runUtility } from '../utility.js';
import { systemProgram } from './environment.js';

type Handle = number | bigint;

// JOBOBJECT_EXTENDED_LIMIT_INFORMATION and JOBOBJECT_BASIC_ACCOUNTING_INFORMATION, on 64 bits.
const LIMITS = { kind: 9, size: 144, flagsOffset: 16 };
const ACCOUNTING = { kind: 1, size: 48, activeOffset: 40 };
const [BREAKAWAY_OK, KILL_ON_JOB_CLOSE] = [0x800, 0x2000];
const PROCESS_SET_QUOTA_AND_TERMINATE = 0x101;

interface Kernel {
  create(attributes: null, name: null): Handle;
  set(job: Handle, kind: number, information: Buffer, size: number): number;
  query(job: Handle, kind: number, information: Buffer, size: number, written: null): number;
  openProcess(access: number, inherit: number, pid: number): Handle;
  assign(job: Handle, process: Handle): number;
  terminate(job: Handle, exitCode: number): number;
  close(handle: Handle): number;
}

const findKernel = lazy((): Kernel | undefined => {
  try {
    const library = loadKoffi().load('kernel32.dll');
    return {
      create: library.func('uintptr_t CreateJobObjectW(void *, void *)'),
      set: library.func('int SetInformationJobObject(uintptr_t, int, void *, uint32_t)'),
      query: library.func('int QueryInformationJobObject(uintptr_t, int, void *, uint32_t, void *)'),
      openProcess: library.func('uintptr_t OpenProcess(uint32_t, int, uint32_t)'),
      assign: library.func('int AssignProcessToJobObject(uintptr_t, uintptr_t)'),
      terminate: library.func('int TerminateJobObject(uintptr_t, uint32_t)'),
      close: library.func('int CloseHandle(uintptr_t)'),
    };
  } catch {
    return undefined;
  }
});

/** A Job Object holds orphans too, and the system ends it when our handle closes. Without one, there is taskkill. */
export function openWindowsJob(): Job {
  const kernel = findKernel();
  const job = kernel?.create(null, null);
  if (!kernel || !job) return { add: ignore, end: taskKill, isBusy: () => false, disown: ignore, close: ignore };
  const setLimits = (flags: number): void => {
    const limits = Buffer.alloc(LIMITS.size);
    limits.writeUInt32LE(flags, LIMITS.flagsOffset);
    kernel.set(job, LIMITS.kind, limits, LIMITS.size);
  };
  setLimits(BREAKAWAY_OK | KILL_ON_JOB_CLOSE);
  const members = new Set<number>();
  return {
    add(pid: number): void {
      const process = kernel.openProcess(PROCESS_SET_QUOTA_AND_TERMINATE, 0, pid);
      if (!process) return;
      if (kernel.assign(job, process)) members.add(pid);
      kernel.close(process);
    },
    end(roots: number[]): void {
      taskKill(roots.filter((pid) => !members.has(pid)));
      kernel.terminate(job, 1);
    },
    isBusy(): boolean {
      const accounting = Buffer.alloc(ACCOUNTING.size);
      kernel.query(job, ACCOUNTING.kind, accounting, ACCOUNTING.size, null);
      return accounting.readUInt32LE(ACCOUNTING.activeOffset) > 0;
    },
    disown: () => setLimits(BREAKAWAY_OK),
    close: () => kernel.close(job),
  };
}

function taskKill(roots: number[]): void {
  for (const pid of roots) {
    try {
      runUtility(systemProgram('taskkill.exe'), ['/pid', String(pid), '/T', '/F']);
    } catch {
      // It had just ended, or we can end only the command itself.
    }
    trySignal(pid, 'SIGKILL');
  }
}
