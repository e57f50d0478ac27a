package draft

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// An Item is a resource, project, activity or risk.
type Item interface {
	GetId() string
	GetName() string
}

// Names finds items as people refer to them.
type Names struct {
	items                  []Item
	exact                  map[string]int
	loose                  [2]map[string]int // by folded id and by folded name; as −1−i where others share that of item i
	named                  map[string]int    // by name as it is, where that is unique
	alias                  map[string]int
	lastReference, lastKey string
	// worded says that some id is more than a letter.
	worded bool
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
	n.items, n.worded = append(n.items, item), n.worded || utf8.RuneCountInString(item.GetId()) > 1 && !strings.Contains(item.GetId(), " ") && !isEnd(item.GetId())
	if _, taken := n.exact[item.GetId()]; !taken {
		n.exact[item.GetId()] = len(n.items) - 1
	}
	if n.loose[0] != nil {
		n.addLoose(len(n.items) - 1)
	}
}

func (n *Names) addLoose(i int) {
	if _, taken := n.named[n.items[i].GetName()]; taken {
		n.named[n.items[i].GetName()] = -1
	} else if n.items[i].GetName() != "" {
		n.named[n.items[i].GetName()] = i
	}
	for k, text := range [...]string{n.items[i].GetId(), n.items[i].GetName()} {
		key := fold(text)
		if first, taken := n.loose[k][key]; taken {
			n.loose[k][key] = min(first, -1-first)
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
	i, ok := n.find(reference)
	return max(i, 0), ok && i >= 0
}

// First is like Find, but among several that match it returns the first.
func (n *Names) First(reference string) (int, bool) {
	i, ok := n.find(reference)
	return max(i, -1-i), ok
}

// At returns the item at a position.
func (n *Names) At(i int) Item { return n.items[i] }

// Alias lets one more reference find an item, where it finds no other.
func (n *Names) Alias(reference string, i int) {
	if n.alias == nil {
		n.alias = map[string]int{}
	}
	n.alias[reference] = i
}

// AreLetters reports whether every id is one character, but for headings, a Start and an End.
func (n *Names) AreLetters() bool { return !n.worded }

func isEnd(id string) bool {
	return strings.EqualFold(id, "start") || strings.EqualFold(id, "end") || strings.EqualFold(id, "finish")
}

func (n *Names) find(reference string) (int, bool) {
	if i, ok := n.exact[reference]; ok || len(n.items) == 0 {
		return i, ok
	}
	if n.loose[0] == nil {
		n.loose, n.named = [2]map[string]int{{}, {}}, map[string]int{}
		for i := range n.items {
			n.addLoose(i)
		}
	}
	if reference != n.lastReference { // the readings of one link ask about it several times over
		n.lastReference, n.lastKey = reference, fold(reference)
	}
	key := n.lastKey
	for _, loose := range n.loose {
		if i, ok := loose[key]; ok {
			if j, named := n.named[reference]; i < 0 && named && j >= 0 {
				return j, true
			}
			return i, true
		}
	}
	i, ok := n.alias[reference]
	return i, ok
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
