export default { test: { include: ['*.spec.js'], server: { deps: { external: [/dist/] } } } };
