package draft

import "strings"

// These remarks are stored in a converted portfolio, and dropped from it once their cause is mended.
const (
	UnlistedResourcesNote = "resources are in no table, and get a cost of 1 and no limit"
	NoLinksNote           = "tables have no links that could be found, so all their activities start at once; --columns predecessors=HEADER names them"
	IgnoredColumnsNote    = "spreadsheet columns are ignored; --columns maps a header to a field"
	TagColumnsNote        = "spreadsheet columns are ignored but as tags; --columns maps a header to a field"
)

// Everything returns a where that picks all activities, for a risk, in which an empty one picks none.
func Everything() map[string]string { return map[string]string{"id": "*"} }

// WhereKey spells the keys that are not tags of the user's own in lower case.
func WhereKey(key string) string {
	switch lower := strings.ToLower(key); lower {
	case "id", "name", "project", "resource", "wbs":
		return lower
	}
	return key
}
