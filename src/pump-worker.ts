import { workerData } from 'node:worker_threads';
import { runPump, type PumpJob } from './hw/linux/pump.js';

runPump(workerData as PumpJob);
