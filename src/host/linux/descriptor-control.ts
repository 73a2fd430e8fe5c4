import { owned, type Pipe } from '../../base/descriptors.js';
import type { DescriptorControl } from '../host.js';
import type { LinuxLibc } from './libc.js';
import { enlarge } from './pipes.js';

/** Adds to the portable code what only Linux offers or needs. */
export function withLinuxExtras(libc: LinuxLibc, control: DescriptorControl): DescriptorControl {
  return {
    ...control,
    openPipe(): Pipe {
      const { read, write } = control.openPipe();
      return { read: owned(read.fd, enlarge(libc, read.fd)), write };
    },
  };
}
