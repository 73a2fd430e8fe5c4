// Programs that share a connection with earlier calls, or whose requests fail. Each is in the table more than once.
const crypto = require('node:crypto');
const dns = require('node:dns');
const fs = require('node:fs');
const http = require('node:http');
const zlib = require('node:zlib');

const agent = new http.Agent({ keepAlive: true });

function finish(text) {
  console.log(text);
  process.exitCode = 3;
}

/** SERVER names a loopback server, which answers after a moment. None of these hands its work back. */
const POOLED = {
  fetch: () => void fetch(process.env.SERVER).then(async (response) => finish(await response.text())),
  'fetch of gzip': () =>
    void fetch(`${process.env.SERVER}gzip`).then(async (response) => finish((await response.text()).length)),
  'http.get': () =>
    void http.get(process.env.SERVER, { agent }, (response) => response.on('data', (body) => finish(`${body}`))),
};

const caught = (request) => (next) => {
  try {
    request();
  } catch {
    next();
  }
};
const never = () => console.log('called back');
const key = () => crypto.generateKeyPairSync('ed25519').privateKey;
const TOO_LONG = 'a'.repeat(300);

/** Errors that are thrown, called back or rejected with. Each then calls `next`. */
const FAILING = {
  fileCallsBack: (next) => fs.readFile(`${__filename}/below`, next),
  fileRejects: (next) => fs.promises.access(__filename, 99).catch(next),
  cryptoThrows: caught(() => crypto.scrypt('a', 'b', 8, { N: 3 }, never)),
  cryptoThrowsAtOnce: caught(() => crypto.sign('sha256', Buffer.from('a'), key())),
  cryptoCallsBack: (next) => caught(() => crypto.sign('sha256', Buffer.from('a'), key(), next))(next),
  zlibThrows: caught(() => zlib.gunzipSync('not gzip')),
  zlibCallsBack: (next) => zlib.gunzip('not gzip', next),
  brotliCallsBack: (next) => zlib.brotliDecompress('not brotli', next),
};

/** Node makes each request before it checks the arguments, and then never sends it. */
const REFUSED = {
  file: caught(() => fs.close(-1, never)),
  dns: caught(() => new dns.Resolver().reverse('no address', never)),
  lookup: (next) => dns.lookup(TOO_LONG, next),
  'dns/promises': (next) => dns.promises.reverse('no address').catch(next),
};

function esbuild() {
  const plugin = { name: 'talks', setup: (build) => build.onStart(() => console.log('started')) };
  require('esbuild')
    .build({ stdin: { contents: 'a  =  1' }, write: false, plugins: [plugin] })
    .then(({ outputFiles }) => console.log(outputFiles[0].text) || process.exit(2));
}

const programs = Object.fromEntries([
  ...Object.entries({ ...POOLED, esbuild }).flatMap(([name, main]) =>
    [1, 2, 3].map((call) => [`${name}, call ${call}`, main]),
  ),
  ...Object.entries(FAILING).map(([name, request]) => [name, () => void request(() => finish('failed'))]),
]);

/** Resolves with its URL. It does not keep its process alive. */
function serve() {
  const large = zlib.gzipSync(Buffer.alloc(2e7, 'a'));
  const server = http.createServer((request, response) => {
    if (request.url === '/gzip') response.setHeader('content-encoding', 'gzip');
    setTimeout(() => response.end(request.url === '/gzip' ? large : 'answer'), 10);
  });
  server.on('connection', (socket) => socket.unref()).unref();
  return new Promise((resolve) =>
    server.listen(0, '127.0.0.1', () => resolve({ url: `http://127.0.0.1:${server.address().port}/`, server })),
  );
}

module.exports = { programs, FAILING, REFUSED, agent, serve };
