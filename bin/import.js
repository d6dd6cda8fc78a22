// The built command can only `require`, and under Yarn's Plug'n'Play that can't load an ES module. This can.
/* global module */
module.exports = (name) => import(name);
