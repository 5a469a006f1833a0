// Package manual has only tests. They run or check the snippets, links and
// property names in README.md, CONTRIBUTING.md and docs/.
package manual
