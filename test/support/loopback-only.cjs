// Loaded into every test and every process that one starts: a datagram may go to 127.0.0.0/8 only.
const { Socket } = process.getBuiltinModule('node:dgram');

for (const method of ['send', 'connect']) {
  const original = Socket.prototype[method];
  Socket.prototype[method] = function (first, ...rest) {
    const address = rest.find((argument) => typeof argument === 'string');
    if (address !== undefined && !/^127(\.\d+){3}$/.test(address))
      throw new Error(`a test must not send to ${address}`);
    return original.call(this, first, ...rest);
  };
}
