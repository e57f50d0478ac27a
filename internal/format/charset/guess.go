package charset

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A language is known by its code page and by the letters, beyond ASCII, that it uses most.
type language struct {
	codePage string
	script   *unicode.RangeTable
	common   string
}

// languages is in order of preference among equal scores.
var languages = [...]language{
	{"windows-1252", unicode.Latin, "éèêàâçôîùûœ"},
	{"windows-1252", unicode.Latin, "áéíóúñãõçêâ"},
	{"windows-1252", unicode.Latin, "äöüßåæøé"},
	{"windows-1252", unicode.Latin, "àèéìòù"},
	{"windows-1250", unicode.Latin, "ąćęłńóśźż"},
	{"windows-1250", unicode.Latin, "áčďéěíňřšťúůýžľô"},
	{"windows-1250", unicode.Latin, "áéíóöőúüű"},
	{"windows-1250", unicode.Latin, "ăâîşţ"},
	{"windows-1250", unicode.Latin, "čćđšž"},
	{"windows-1254", unicode.Latin, "çğıöşüi"},
	{"windows-1257", unicode.Latin, "ąčęėįšųūžāēīļņ"},
	{"windows-1251", unicode.Cyrillic, "оеаинтсрвлкмдпуі"},
	{"windows-1256", unicode.Arabic, "اليمونرتبةعدسف"},
	{"windows-1253", unicode.Greek, "αοιετσνηυρπκμςάέήίό"},
	{"windows-1255", unicode.Hebrew, "יוהלארתבמשנם"},
	{"windows-874", unicode.Thai, "านรอกเงมยลวดทสตะัิี่้"},
	{"gbk", unicode.Han, "的一工程设计施安装基础土建结构项目任务名称期间时开始完成前置资源电水管理验收测试准备采购主体面地方人员机械材料混凝钢筋模板挖"},
	{"big5", unicode.Han, "的一工程設計施安裝基礎土建結構項目任務名稱期間時開始完成前置資源電水管理驗收測試準備採購主體面地方人員機械材料混凝鋼筋模板挖"},
	{"shift_jis", unicode.Han, "工事設計施基礎作業名期間開始終了先行電気管理検査試験準備調達建築日本"},
	{macRoman, unicode.Latin, "éèêàâçôîùû"},
	{macRoman, unicode.Latin, "áéíóúñãõçêâ"},
	{macRoman, unicode.Latin, "äöüßåæøé"},
	{macRoman, unicode.Latin, "àèéìòù"},
	{"euc-kr", unicode.Hangul, "공사설계시기초작업명간일정치관리검준비전자이의가수구조토목건축선행원"},
}

// sampleSize bounds the bytes that are scored.
const sampleSize = 1 << 16

// guess names the encoding of a file that marks none.
func guess(data []byte) string {
	if utf8.Valid(data) || mostlyUTF8(data) {
		return nameUTF8
	}
	words := foreignWords(data)
	best, bestScore := "", 0
	for _, l := range languages {
		if l.codePage == macRoman && !mayBeMacRoman(words) {
			continue
		}
		e, _, _ := lookup(l.codePage)
		decoded, _ := e.NewDecoder().Bytes(words)
		if score := l.score(string(decoded)); best == "" || score > bestScore {
			best, bestScore = l.codePage, score
		}
	}
	return best
}

// macRoman is the code page of the CSV files that Excel for the Mac writes.
const macRoman = "macintosh"

// mayBeMacRoman looks in the words for one of the bytes that are its accented letters. Windows has
// quotes and dashes there, so those count only where no quote or dash would stand.
func mayBeMacRoman(words []byte) bool {
	for word := range strings.SplitSeq(string(words), " ") {
		for i := range len(word) {
			if 0x80 <= word[i] && word[i] <= 0x9F && len(word) > 1 && isMacLetter(strings.ToLower(word[:i]), word[i], word[i+1:]) {
				return true
			}
		}
	}
	return false
}

func isMacLetter(before string, c byte, after string) bool {
	begins := func(text, letters string) bool { return text != "" && strings.IndexByte(letters, text[0]) >= 0 }
	switch c {
	case 0x92: // í, or the apostrophe of "owner's" and "l'eau"
		elided := len(before) <= 1 && after != "a" && after != "as" || strings.HasSuffix(before, "qu")
		return !elided && begins(after, "abcefgnopquxz")
	case 0x96: // ñ, or an en dash
		return begins(before[max(0, len(before)-1):], "aeiou") && begins(after, "aio")
	case 0x97: // ó, or an em dash
		return before != "" && begins(after, "bcdglmnprvx")
	}
	const otherPunctuation = "\x80\x84\x85\x91\x93\x94\x95\x99"
	return strings.IndexByte(otherPunctuation, c) < 0
}

// mostlyUTF8 recognises UTF-8 that is damaged or cut off, which no code page should be blamed for.
func mostlyUTF8(data []byte) bool {
	var valid, invalid int
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size > 1 {
			valid++
		} else if r == utf8.RuneError {
			invalid++
		}
		data = data[size:]
	}
	return valid > 10*invalid || invalid == 1 && valid > 2
}

// foreignWords returns the different words that have a byte beyond ASCII, each followed by a space.
// Counting each once keeps a repeated name from outvoting the rest.
func foreignWords(data []byte) []byte {
	var words []byte
	seen := map[string]bool{}
	// In the two-byte code pages, a character's second byte is 0x40 or above.
	for start, end := 0, 0; start < len(data) && len(words) < sampleSize; start = end + 1 {
		for end = start; end < len(data) && data[end] >= 0x40; {
			end++
		}
		word := data[start:min(end, start+sampleSize)]
		if bytes.ContainsFunc(word, func(r rune) bool { return r >= utf8.RuneSelf }) && !seen[string(word)] {
			seen[string(word)] = true
			words = append(append(words, word...), ' ')
		}
	}
	return words
}

// score says how much the text looks like the language, in points for each byte of the original.
func (l *language) score(text string) int {
	runes, score := []rune(" "+text+" "), 0
	for i := 1; i < len(runes)-1; i++ {
		if runes[i] >= utf8.RuneSelf {
			score += l.scoreLetter(runes[i-1], runes[i], runes[i+1])
		}
	}
	return score
}

func (l *language) scoreLetter(before, r, after rune) int {
	ascii := func(r rune) bool { return r < utf8.RuneSelf && unicode.IsLetter(r) }
	foreign := func(r rune) bool { return r >= utf8.RuneSelf }
	common := strings.ContainsRune(l.common, unicode.ToLower(r))
	twoBytes := l.script == unicode.Han || l.script == unicode.Hangul
	switch {
	case r == utf8.RuneError || unicode.IsControl(r) || unicode.Is(unicode.Co, r):
		return -12
	case l.codePage == "shift_jis" && 0x3041 <= r && r <= 0x30FF: // kana
		return 9
	case l.script == unicode.Hangul && unicode.Is(unicode.Han, r), unicode.IsDigit(r):
		return -6
	case l.script == unicode.Thai && unicode.IsMark(r) && (before < 'ก' || before > 'ฮ') && !unicode.IsMark(before):
		return -6 // a vowel or tone with no consonant to sit on
	case strings.ContainsRune("£€°½²³", r) && !foreign(before) && !foreign(after) && !ascii(after):
		return 2
	case r == 'ϊ' || r == 'ϋ': // rare in Greek, but what a common Hebrew or Russian letter turns into
		return -3
	case !unicode.Is(l.script, r) || strings.ContainsRune("ªº", r):
		if unicode.IsLetter(before) && unicode.IsLetter(after) && r != '’' {
			return -3
		}
		return 0
	case unicode.IsUpper(r) && unicode.IsLower(before), strings.ContainsRune("ךםןףץςة", r) && unicode.IsLetter(after):
		return -4 // a capital, or a letter that only ends words, inside one
	case l.script == unicode.Latin && foreign(before) && foreign(after):
		return -3
	case l.script == unicode.Latin && !ascii(before) && !ascii(after):
		return 1
	case l.script != unicode.Latin && (ascii(before) || ascii(after)):
		return -3
	case twoBytes && common:
		return 12
	case l.script == unicode.Hangul: // it has fewer codes than Chinese, so they are less likely to be chance
		return 5
	case twoBytes:
		return 4
	case !foreign(before) && !foreign(after) && l.script != unicode.Latin:
		return 0
	case common:
		return 4
	case l.codePage == "windows-1252": // by far the most frequent
		return 3
	}
	return 1
}
