// Package plugins runs range families in other processes.
//
// An author's main function is one call of [Serve]. A host finds plugins with
// [Discover] and runs one with [Start], which gives an ordinary [core.Kind].
//
// A plugin runs with the user's rights. The host checks the size, domain and depth
// of its answers, but a certificate takes its bound on trust.
//
// # When a fault is noticed
//
//   - At the start: a program that is missing, is no plugin, has another protocol version, or
//     prints before the handshake.
//   - In the call under way, or the next: a crash.
//   - In each answer: NaN, nil, wrong sizes, a point outside the domain, or a random range on a
//     missing cell. Also a depth that Contains contradicts, a bound below the depth of a known
//     point, and products that are malformed or that Contains contradicts at one of 64 points.
//   - After the time limit: a deadlock, an endless loop or a suspended process.
//   - Only by the conformance suite: a sample outside its range, an unsound ClassifyBox, and a
//     bound or a product that is wrong only at some other point.
//
// # Time limits
//
// The time limit, SELFIT_PLUGIN_TIMEOUT, grows with the request, so that a long proof does not trip
// it. A request gets the timeout, plus the same again for every ten million tests of a range
// against a point or units of a proof's effort. By default that is a microsecond a test. Reading a
// record or drawing a point counts as 1,000 tests. selfit families allows five seconds, unless the
// variable is set.
//
// A busy machine does not trip it either. While a plugin is waiting for a processor or a disk, only
// the processor time that it gets counts, so with a tenth of a core it has ten times as long, and
// at most 60 times. Time in which it sleeps or is suspended counts in full. On Windows, a plugin is
// taken to be waiting for as long as it gets any processor time.
//
// Ctrl-C does not wait for a search or a proof, but saving the best model needs the plugin to
// answer once more; a second Ctrl-C ends selfit at once.
//
// # The process
//
//   - Standard input: empty, so a piped workload is safe.
//   - Environment: selfit's own, with GOMAXPROCS set by --threads.
//   - Socket: in a new folder that only you can enter, under TMPDIR; under /tmp if TMPDIR is
//     missing, longer than 60 bytes or has a |. selfit refuses any other address.
//   - Ctrl-C: does not reach the plugin, which has its own process group.
//   - The end: selfit asks the plugin to exit, and half a second later kills it. Its children are
//     killed too, and the socket is removed.
//   - selfit is killed: a small /bin/sh process, which waits beside the plugin, does the same.
//
// That has these limits:
//
//   - A child that leaves the process group, as with setsid, is not killed.
//   - On a system without /bin/sh, a plugin outlives a selfit that gets SIGKILL.
//   - On Windows a job object ends the processes, and a killed selfit leaves an empty temporary
//     folder. Go plugins there listen on a loopback port, under mutual TLS; Python plugins do not
//     run. The Windows code is compiled but has not been tested.
package plugins

//go:generate sh proto/generate.sh
