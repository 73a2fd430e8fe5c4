import { canOpenFiles } from '../../base/descriptors.js';
import { ignore } from '../../base/errors.js';
import { lazy } from '../../base/lazy.js';
import type { Job } from '../host.js';
import { loadKoffi } from '../koffi.js';
import { killTrees } from './task-kill.js';

type Handle = number | bigint;

// JOBOBJECT_EXTENDED_LIMIT_INFORMATION and JOBOBJECT_BASIC_ACCOUNTING_INFORMATION, on 64 bits.
const LIMITS = { kind: 9, size: 144, flagsOffset: 16 };
const ACCOUNTING = { kind: 1, size: 48, activeOffset: 40 };
const BREAKAWAY_OK = 0x800;
const KILL_ON_JOB_CLOSE = 0x2000;
/** To query it, to give it a job's limits, and to end it. */
const PROCESS_ACCESS = 0x400 | 0x100 | 0x1;

/** DIE_ON_UNHANDLED_EXCEPTION, BREAKAWAY_OK, SILENT_BREAKAWAY_OK and KILL_ON_JOB_CLOSE, by which its job is known. */
const LIBUV_LIMITS = 0x3c00;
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

const findKernel = lazy(loadKernel, (kernel) => kernel !== undefined || canOpenFiles());

function loadKernel(): Kernel | undefined {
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
}

/** The job in which libuv puts every child, or 0 if it was not found. */
let libuvJob: Handle | undefined;

/** libuv does not tell its handle. Handles are small multiples of four. The application may have jobs of its own. */
function findLibuvJob(kernel: Kernel, child: Handle): Handle {
  const answer = new Int32Array(1);
  for (let handle = 4; handle <= LAST_HANDLE_TO_TRY; handle += 4) {
    const holdsChild = kernel.isInJob(child, handle, answer) && answer[0];
    if (holdsChild && limitsOf(kernel, handle).readUInt32LE(LIMITS.flagsOffset) === LIBUV_LIMITS) return handle;
  }
  return 0;
}

function limitsOf(kernel: Kernel, job: Handle): Buffer {
  const limits = Buffer.alloc(LIMITS.size);
  kernel.query(job, LIMITS.kind, limits, LIMITS.size, null);
  return limits;
}

function changeFlags(kernel: Kernel, job: Handle, change: (flags: number) => number): void {
  const limits = limitsOf(kernel, job);
  limits.writeUInt32LE(change(limits.readUInt32LE(LIMITS.flagsOffset)), LIMITS.flagsOffset);
  kernel.set(job, LIMITS.kind, limits, LIMITS.size);
}

/** Without koffi nothing keeps a pid from going to another process, so taskkill must run before the loop turns again. */
const NO_JOB: Job = {
  add: ignore,
  end: (roots, _isBlocking, onDone) => killTrees(roots, true, onDone),
  isBusy: () => false,
  disown: ignore,
  close: ignore,
};

/** A Job Object holds orphans too, and the system ends it when our handle closes. */
export function openWindowsJob(): Job {
  const kernel = findKernel();
  const job = kernel?.create(null, null);
  if (!kernel || !job) return NO_JOB;
  changeFlags(kernel, job, () => BREAKAWAY_OK | KILL_ON_JOB_CLOSE);
  const letOutliveUs = (target: Handle): void => changeFlags(kernel, target, (flags) => flags & ~KILL_ON_JOB_CLOSE);
  const activeProcesses = (): number => {
    const accounting = Buffer.alloc(ACCOUNTING.size);
    kernel.query(job, ACCOUNTING.kind, accounting, ACCOUNTING.size, null);
    return accounting.readUInt32LE(ACCOUNTING.activeOffset);
  };
  /** While a handle is open, its pid is not given to another process. */
  const commands: Handle[] = [];
  return {
    add(pid: number): void {
      const command = kernel.openProcess(PROCESS_ACCESS, 0, pid);
      if (!command) return;
      commands.push(command);
      libuvJob ??= findLibuvJob(kernel, command);
      kernel.assign(job, command);
    },
    end(roots: number[], isBlocking: boolean, onDone: () => void): void {
      // First, while the parents live: Git Bash starts its programs outside the job.
      killTrees(roots, isBlocking, () => {
        kernel.terminate(job, 1);
        onDone();
      });
    },
    isBusy: () => activeProcesses() > 0,
    disown(): void {
      letOutliveUs(job);
      // Descendants leave libuv's job, but not from inside ours. Those that are left would die with this process.
      if (libuvJob && activeProcesses() > 0) letOutliveUs(libuvJob);
    },
    close(): void {
      for (const handle of [job, ...commands]) kernel.close(handle);
    },
  };
}
