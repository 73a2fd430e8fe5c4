// What the bundled packages get for `node:tty`. Only execa's verbose mode and `execaSync` need it, and we use neither.
// yoctocolors would call `hasColors()` as it loads, which prints a warning if NO_COLOR and FORCE_COLOR are both set.
export default {};
