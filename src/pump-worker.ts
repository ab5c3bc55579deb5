import { workerData } from 'node:worker_threads';
import { runPump, type PumpJob } from './hw/transports/spi/pump.js';

runPump(workerData as PumpJob);
