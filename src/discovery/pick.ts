export * from '../options/picking.js';
