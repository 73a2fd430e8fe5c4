import { closePipe } from '../base/descriptors.js';
import type { PipeUse, SystemPipe } from './host.js';

/** Opens all or none. */
export function openAll(uses: PipeUse[], open: (use: PipeUse, index: number) => SystemPipe): SystemPipe[] {
  const pipes: SystemPipe[] = [];
  try {
    for (const use of uses) pipes.push(open(use, pipes.length));
    return pipes;
  } catch (error) {
    for (const pipe of pipes) {
      closePipe(pipe);
      pipe.release?.();
    }
    throw error;
  }
}
