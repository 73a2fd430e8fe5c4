/** The code of a thread or of the reaper, with all that it imports, as one script. See scripts/build/plugins.js. */
declare module 'text:*' {
  const code: string;
  export default code;
}
