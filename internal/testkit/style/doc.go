// Package style has only tests. They check the conventions that the linter cannot, in every module.
package style
