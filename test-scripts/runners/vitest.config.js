export default { test: { include: ['vitest.spec.js'], server: { deps: { external: [/dist/] } } } };
