// Preloaded into a measured process. Reports its peak memory, and its CPU and wall time over the middle of the run.
const { writeFileSync } = process.getBuiltinModule('node:fs');

if (process.getBuiltinModule('node:worker_threads').isMainThread) {
  const samples = [];
  const sample = () => {
    const { user, system } = process.cpuUsage();
    samples.push({ wall: performance.now() / 1e3, cpu: (user + system) / 1e6 });
  };
  if (process.env.BENCH_WINDOW)
    for (const seconds of process.env.BENCH_WINDOW.split(',')) setTimeout(sample, 1000 * seconds).unref();
  process.on('exit', () =>
    writeFileSync(process.env.BENCH_REPORT, JSON.stringify({ peakMb: process.resourceUsage().maxRSS / 1024, samples })),
  );
}
