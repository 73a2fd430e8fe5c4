// A module that handles a signal from the moment that it is loaded.
process.on('SIGALRM', (signal) => console.log(`cleaning up after ${signal}`) || process.exit(16));
