import { ignore } from '../../base/errors.js';
import { lazy } from '../../base/lazy.js';
import { trySignal } from '../../base/signals.js';
import type { Job } from '../host.js';
import { loadKoffi } from '../koffi.js';
import { runUtility } from '../utility.js';
import { systemProgram } from './environment.js';

type Handle = number | bigint;

// JOBOBJECT_EXTENDED_LIMIT_INFORMATION and JOBOBJECT_BASIC_ACCOUNTING_INFORMATION, on 64 bits.
const LIMITS = { kind: 9, size: 144, flagsOffset: 16 };
const ACCOUNTING = { kind: 1, size: 48, activeOffset: 40 };
const BREAKAWAY_OK = 0x800;
const KILL_ON_JOB_CLOSE = 0x2000;
/** To query it, to give it a job's limits, and to end it. */
const PROCESS_ACCESS = 0x400 | 0x100 | 0x1;

/** The limits of libuv's job, less KILL_ON_JOB_CLOSE. */
const LENIENT_LIBUV_LIMITS = 0x1c00;
const LAST_HANDLE_TO_TRY = 0x4000;

interface Kernel {
  create(attributes: null, name: null): Handle;
  set(job: Handle, kind: number, information: Buffer, size: number): number;
  query(job: Handle, kind: number, information: Buffer, size: number, written: null): number;
  openProcess(access: number, inherit: number, pid: number): Handle;
  assign(job: Handle, process: Handle): number;
  isInJob(process: Handle, job: Handle, answer: Int32Array): number;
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
      isInJob: library.func('int IsProcessInJob(uintptr_t, uintptr_t, void *)'),
      terminate: library.func('int TerminateJobObject(uintptr_t, uint32_t)'),
      close: library.func('int CloseHandle(uintptr_t)'),
    };
  } catch {
    return undefined;
  }
});

/** The job in which libuv puts every child, or 0 if it was not found. */
let libuvJob: Handle | undefined;

/** libuv does not tell its handle. Handles are small multiples of four, and a new child is in no other job of ours. */
function findJobOf(kernel: Kernel, child: Handle): Handle {
  const answer = new Int32Array(1);
  for (let handle = 4; handle <= LAST_HANDLE_TO_TRY; handle += 4) {
    if (kernel.isInJob(child, handle, answer) && answer[0]) return handle;
  }
  return 0;
}

/** A Job Object holds orphans too, and the system ends it when our handle closes. Without one, there is taskkill. */
export function openWindowsJob(): Job {
  const kernel = findKernel();
  const job = kernel?.create(null, null);
  if (!kernel || !job) return { add: ignore, end: taskKill, isBusy: () => false, disown: ignore, close: ignore };
  const setLimits = (target: Handle, flags: number): void => {
    const limits = Buffer.alloc(LIMITS.size);
    limits.writeUInt32LE(flags, LIMITS.flagsOffset);
    kernel.set(target, LIMITS.kind, limits, LIMITS.size);
  };
  setLimits(job, BREAKAWAY_OK | KILL_ON_JOB_CLOSE);
  const activeProcesses = (): number => {
    const accounting = Buffer.alloc(ACCOUNTING.size);
    kernel.query(job, ACCOUNTING.kind, accounting, ACCOUNTING.size, null);
    return accounting.readUInt32LE(ACCOUNTING.activeOffset);
  };
  const members = new Set<number>();
  return {
    add(pid: number): void {
      const process = kernel.openProcess(PROCESS_ACCESS, 0, pid);
      if (!process) return;
      libuvJob ??= findJobOf(kernel, process);
      if (kernel.assign(job, process)) members.add(pid);
      kernel.close(process);
    },
    end(roots: number[]): void {
      taskKill(roots.filter((pid) => !members.has(pid)));
      kernel.terminate(job, 1);
    },
    isBusy: () => activeProcesses() > 0,
    disown(): void {
      setLimits(job, BREAKAWAY_OK);
      // Descendants leave libuv's job, but not from inside ours. Those that are left would die with this process.
      if (libuvJob && activeProcesses() > 0) setLimits(libuvJob, LENIENT_LIBUV_LIMITS);
    },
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
