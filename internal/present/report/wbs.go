package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tstar/tstar/internal/present/phrase"
)

// mostBranches is the most groups that the work breakdown is cut into, unless its top level has more.
const mostBranches = 40

// A branch is a group of activities: a project, or a part of its work breakdown structure.
type branch struct{ project, path string }

// branchesOf groups the activities at the deepest level of the work breakdown that gives few enough
// groups. Paths leave out the top levels that all of them share.
func branchesOf(a *phrase.Answer, ids []string) map[string]branch {
	paths, deepest := make([][]string, len(ids)), 0
	var shared []string
	for i, id := range ids {
		if wbs := a.WBS(id); wbs != "" {
			paths[i] = strings.Split(wbs, "/")
		}
		if deepest = max(deepest, len(paths[i])); i == 0 {
			shared = paths[0]
		}
		for len(shared) > len(paths[i]) || !slices.Equal(shared, paths[i][:len(shared)]) {
			shared = shared[:len(shared)-1]
		}
	}
	var branches map[string]branch
	for depth := len(shared); depth <= deepest; depth++ {
		cut, distinct := make(map[string]branch, len(ids)), map[branch]bool{}
		for i, id := range ids {
			cut[id] = branch{a.ProjectOf(id), strings.Join(paths[i][len(shared):min(depth, len(paths[i]))], " / ")}
			distinct[cut[id]] = true
		}
		if len(distinct) > mostBranches && depth > len(shared)+1 {
			break
		}
		branches = cut
	}
	return branches
}

// name is that of the branch, with its project in small print where there are several.
func (b branch) name(a *phrase.Answer, alone bool) cell {
	several := len(a.Portfolio.GetProjects()) > 1
	switch {
	case b.path != "" && several:
		return text(b.path, a.Project(b.project))
	case b.path != "":
		return text(b.path, "")
	case alone:
		return text(cmp.Or(a.Project(b.project), "All activities"), "")
	case several:
		return text(cmp.Or(a.Project(b.project), "Other activities"), "")
	}
	return text("Other activities", "")
}
