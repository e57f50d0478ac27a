package main

import (
	"cmp"
	"runtime/debug"
)

// tools/release sets these through the linker.
var releaseVersion, releaseCommit string

// version gives the version and the commit. In a build of one's own, Go records them, if it can see them.
func version() string {
	var module string
	recorded := map[string]string{}
	if info, ok := debug.ReadBuildInfo(); ok {
		module = info.Main.Version
		for _, setting := range info.Settings {
			recorded[setting.Key] = setting.Value
		}
	}
	commit := cmp.Or(releaseCommit, recorded["vcs.revision"], "unknown")
	if recorded["vcs.modified"] == "true" {
		commit += " with changes"
	}
	return cmp.Or(releaseVersion, module, "(devel)") + ", commit " + commit
}
