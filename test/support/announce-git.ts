/** Loaded by mocha. Says which git the tests compare with, since some of them depend on its version. */
import { gitVersion } from "./requirements";

export function mochaGlobalSetup(): void {
  console.log(`Testing against ${gitVersion()}, the first on PATH, with Node ${process.versions.node}`);
}
