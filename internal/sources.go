// Package internal carries the source of the packages that compute results, so that two builds can
// tell whether they would compute the same bits.
package internal

import "embed"

// Sources holds every package between a request and its result. It holds their tests too, which a
// pattern cannot leave out.
//
//go:embed diag model optimize portfolio sim solve task
var Sources embed.FS
