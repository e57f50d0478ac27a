package draft

import (
	"strings"

	"golang.org/x/text/unicode/norm"
)

// An Item is a resource, project, activity or risk.
type Item interface {
	GetId() string
	GetName() string
}

// Names finds items as people refer to them.
type Names struct {
	items []Item
	exact map[string]int
	loose [2]map[string]int // by folded id and by folded name; −1 where several share one
}

// NamesOf indexes the items.
func NamesOf[T Item](items []T) *Names {
	n := &Names{exact: make(map[string]int, len(items))}
	for _, item := range items {
		n.Add(item)
	}
	return n
}

// Add indexes one more item.
func (n *Names) Add(item Item) {
	n.items = append(n.items, item)
	if _, taken := n.exact[item.GetId()]; !taken {
		n.exact[item.GetId()] = len(n.items) - 1
	}
	if n.loose[0] != nil {
		n.addLoose(len(n.items) - 1)
	}
}

func (n *Names) addLoose(i int) {
	for k, text := range [...]string{n.items[i].GetId(), n.items[i].GetName()} {
		key := fold(text)
		if _, taken := n.loose[k][key]; taken {
			n.loose[k][key] = -1
		} else if key != "" {
			n.loose[k][key] = i
		}
	}
}

// Exact returns the position of the item with this very id.
func (n *Names) Exact(id string) (int, bool) {
	i, ok := n.exact[id]
	return i, ok
}

// Find returns the position of the item with this id, or else of the only one whose id, or else
// whose name, differs from it just in letter case, width of characters or a final ".0".
func (n *Names) Find(reference string) (int, bool) {
	if i, ok := n.exact[reference]; ok {
		return i, true
	}
	if n.loose[0] == nil {
		n.loose = [2]map[string]int{{}, {}}
		for i := range n.items {
			n.addLoose(i)
		}
	}
	key := fold(reference)
	for _, loose := range n.loose {
		if i, ok := loose[key]; ok {
			return i, i >= 0
		}
	}
	return 0, false
}

// ID returns the id of the item that Find finds, or else the reference itself.
func (n *Names) ID(reference string) string {
	if i, ok := n.Find(reference); ok {
		return n.items[i].GetId()
	}
	return reference
}

// IDs yields the ids in order.
func (n *Names) IDs(yield func(string) bool) {
	for _, item := range n.items {
		if !yield(item.GetId()) {
			return
		}
	}
}

func fold(text string) string {
	text = strings.ToLower(strings.Join(strings.Fields(norm.NFKC.String(text)), " "))
	return WithoutPointZero(strings.TrimSuffix(text, "."))
}

// WithoutPointZero turns 12.0, as programs write a whole number that they hold as a float, into 12.
func WithoutPointZero(text string) string {
	if whole, ok := strings.CutSuffix(text, ".0"); ok && whole != "" && strings.Trim(whole, "0123456789") == "" {
		return whole
	}
	return text
}
