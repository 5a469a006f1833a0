// Package config describes a member or a client with plain structs.
//
// Start from [Default] or [DefaultClient], or read Hazelcast's files with [Load] or
// [LoadClient]. Then assign fields, or set them by their property names with
// [Config.Set]. cobnut.Start and cobnut.Connect validate the result and keep their own copy.
package config
