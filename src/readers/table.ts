export * from '../backend/table.js';
