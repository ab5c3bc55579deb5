/**
 * V8 doubles its young generation as a run goes on, by 30 MB in the end, though a stream of frames keeps nothing
 * alive. This stops that. Starting a worker undoes it, so call it again afterwards.
 */
export function keepMemorySteady(): void {
  process.getBuiltinModule('node:v8').setFlagsFromString('--semi-space-growth-factor=1');
}
