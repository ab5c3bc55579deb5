// Loaded into htpa, to which it then seems that npm left this optional package out.
const Module = require('node:module');

const load = Module._load;
Module._load = function (name, ...rest) {
  if (name === 'koffi') throw Object.assign(new Error("Cannot find module 'koffi'"), { code: 'MODULE_NOT_FOUND' });
  return load.call(this, name, ...rest);
};
