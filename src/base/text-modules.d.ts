/** A module and all that it imports, as the text of a CommonJS function body. See scripts/text-modules.js. */
declare module 'text:*' {
  const code: () => string;
  export default code;
}
