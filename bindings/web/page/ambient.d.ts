declare module "*.sem" {
  const text: string;
  export default text;
}

/** The bundle of `worker.ts`. */
declare const WORKER_SOURCE: string;
