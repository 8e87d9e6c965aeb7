export * from '../options/workload.js';
