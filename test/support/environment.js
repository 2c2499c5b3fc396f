import { relative } from 'node:path';
import { TestEnvironment } from 'jest-environment-node';
import { recordLeftOut } from './left-out.js';

/**
 * Skips each block of tests that needs a server which the machine lacks. A backend says so by giving the
 * block a hook that has the property `missingServer`, so no test has to ask first.
 */
export default class Environment extends TestEnvironment {
  #suite;

  constructor(config, context) {
    super(config, context);
    this.#suite = relative(config.projectConfig.rootDir, context.testPath);
  }

  handleTestEvent(event, state) {
    if (event.name === 'run_start') this.#leaveOut(state.rootDescribeBlock);
  }

  #leaveOut(block, inherited) {
    const server = inherited ?? block.hooks.find(({ fn }) => fn.missingServer)?.fn.missingServer;
    if (server) {
      block.hooks = [];
      recordLeftOut(server, this.#suite);
    }
    for (const child of block.children) {
      if (child.type === 'describeBlock') this.#leaveOut(child, server);
      else if (server) child.mode = 'skip';
    }
  }
}
