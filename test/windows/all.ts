/**
 * The tests that run on Windows, with Node's own test runner. `make test-windows` bundles them and starts them under
 * Wine. They use test/support/text.ts only, since the sandbox of the other tests needs links and a shell.
 */
import "./like-git";
import "./own-features";
import "./install";
