// Package wire is the Go side of plugins/proto/family.proto: the generated code,
// its conversions to and from package core, and the settings that a host and a
// plugin share.
package wire
