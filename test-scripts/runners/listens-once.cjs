// Listens as it is loaded, which happens only in the first call.
process.on('beforeExit', () => process.env.A === 'loud' && console.log('heard'));
