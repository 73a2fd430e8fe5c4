// Listens once, as it is loaded.
process.on('exit', (code) => console.log(`the module saw ${code}`));
