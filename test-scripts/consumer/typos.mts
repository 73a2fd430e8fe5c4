// Each call has a typo, for which the compiler should offer the right name.
import { captureExec, captureExecSync, startExec, wrapCommand } from 'capture-exec';

captureExec('x', { timout: 1 });
captureExec('x', [], { timout: 1 });
captureExecSync('x', { timout: 1 });
startExec('x', { timout: 1 });
wrapCommand('x')({ timout: 1 });
