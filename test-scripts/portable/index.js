// npm run test:portable: every behaviour that needs nothing but Node, for any system. It loads dist.
import './commands.js';
import './endings.js';
import './in-process.js';
import './posix.js';
import './terminals.js';
import './windows.js';
