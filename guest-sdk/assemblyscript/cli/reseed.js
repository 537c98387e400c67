/** Private to the standard library, so only a transform can reach it. */
const SEEDED = "~lib/math/random_seeded";

/**
 * A transform that makes `Math.random` take a new seed at its first use in each `run`, in an instance
 * that is reused too. Seeding eagerly would make every module link WASI and call it on every request.
 */
export class Reseed {
  afterCompile(module) {
    if (!module.getGlobal(SEEDED)) return;
    const { i32, createType, getExportInfo } = this.binaryen;
    const run = getExportInfo(module.getExport("run")).value;
    const name = [module.local.get(0, i32), module.local.get(1, i32)];
    const steps = [module.global.set(SEEDED, module.i32.const(0)), module.call(run, name, i32)];
    module.addFunction("run", createType([i32, i32]), i32, [], module.block(null, steps, i32));
    module.removeExport("run");
    module.addFunctionExport("run", "run");
  }
}
