export { assertEqual, assertJson, test, testThrows } from "./assembly/testing/cases";
export { FakeContext } from "./assembly/testing/context";
export { Call } from "./assembly/testing/host";
