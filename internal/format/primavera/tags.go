package primavera

import (
	"cmp"
	"strconv"

	"github.com/tstar/tstar/internal/format/importer"
)

// A wbsNode is one level of a project's work breakdown.
type wbsNode struct {
	key, path string
	parent    *wbsNode
	depth     int
}

// deepestWBS is twice the levels that P6 allows. It also ends a walk round a loop of parents.
const deepestWBS = 100

// readTags labels each activity with its WBS path, its activity codes and its user-defined fields.
func (r *reader) readTags() {
	r.wbs = map[string]*wbsNode{}
	nodes := r.index("PROJWBS", "wbs_id")
	for _, t := range r.tasks {
		if node := r.wbsNode(nodes, t.row.text("wbs_id"), 0); node != nil {
			importer.SetTag(t.Activity, importer.WBSTag, node.path)
		}
	}
	tag := func(key, title, value string) {
		if t := r.taskByID[key]; t != nil {
			importer.SetTag(t.Activity, importer.CodeTag(title), value)
		}
	}
	types, codes := r.index("ACTVTYPE", "actv_code_type_id"), r.index("ACTVCODE", "actv_code_id")
	for _, use := range r.rows("TASKACTV") {
		code := codes[use.text("actv_code_id")]
		kind := types[cmp.Or(use.text("actv_code_type_id"), code.text("actv_code_type_id"))]
		tag(use.text("task_id"), kind.text("actv_code_type"), cmp.Or(code.text("short_name"), code.text("actv_code_name")))
	}
	fields := r.index("UDFTYPE", "udf_type_id")
	for _, value := range r.rows("UDFVALUE") {
		if field := fields[value.text("udf_type_id")]; field.is("table_name", "TASK") {
			tag(value.text("fk_id"), field.text("udf_type_label"), userValue(value))
		}
	}
}

// userValue returns a user-defined field in one form, whichever way the file spells it.
func userValue(value row) string {
	if x, ok := value.number("udf_number"); ok {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return cmp.Or(value.text("udf_text"), value.isoDate("udf_date"))
}

// wbsNode returns the node with the key, or nil. A project's own node is no part of a path.
func (r *reader) wbsNode(nodes map[string]row, key string, steps int) *wbsNode {
	source := nodes[key]
	if node := r.wbs[key]; node != nil || key == "" || source.table == nil || steps > deepestWBS {
		return node
	}
	node := &wbsNode{key: key}
	if !source.is("proj_node_flag", "Y") {
		if node.parent = r.wbsNode(nodes, source.text("parent_wbs_id"), steps+1); node.parent != nil {
			node.path, node.depth = node.parent.path, node.parent.depth+1
		}
		node.path = r.Path(node.path, cmp.Or(source.text("wbs_name"), source.text("wbs_short_name")))
	}
	if node.depth == deepestWBS {
		source.fault("parent_wbs_id", "the WBS goes round in a loop, or is deeper than the limit of %d levels", deepestWBS)
		node.parent = nil
	}
	r.wbs[key] = node
	return node
}
