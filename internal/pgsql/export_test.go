package pgsql

// Types is the table of types, for the test against a server.
var Types = types
